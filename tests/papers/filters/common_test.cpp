// What every filter of the papers must do.

#include <set>

#include "base/error.h"
#include "papers/filters/filter.h"
#include "papers/filters/small_room.h"
#include "papers/models/diffraction_model.h"
#include "papers/paper_tracker.h"
#include "support/catch.h"

namespace rftrack::papers {
namespace {

constexpr Point kHere{1.2, 1.0};
constexpr Point kThere{3.1, 2.1};

/// By Cholesky factorisation.
bool positive_definite(std::array<std::array<double, 4>, 4> matrix) {
  for (int pivot = 0; pivot < 4; ++pivot) {
    if (!std::isfinite(matrix[pivot][pivot]) || matrix[pivot][pivot] <= 0) return false;
    for (int row = pivot + 1; row < 4; ++row) {
      const double factor = matrix[row][pivot] / matrix[pivot][pivot];
      for (int column = pivot; column < 4; ++column) matrix[row][column] -= factor * matrix[pivot][column];
    }
  }
  return true;
}

double error_m(const Filter& filter, Point person_m) {
  return filter.state() ? distance(filter.state()->position_m(), person_m) : 1e9;
}

void stand(Filter& filter, SmallRoom& room, Point person_m, double seconds) {
  for (const double end_s = room.t_s + seconds; room.t_s < end_s;) filter.step(room.next(person_m));
}

/// The median error over `seconds` of walking. `damage` may change a transmission, or drop it by returning
/// false.
template <typename Damage>
double walk(Filter& filter, SmallRoom& room, double seconds, Damage damage) {
  std::vector<double> errors_m;
  for (const double end_s = room.t_s + seconds; room.t_s < end_s;) {
    Observation observation = room.next(room.walker_m());
    if (damage(observation)) filter.step(observation);
    errors_m.push_back(error_m(filter, room.walker_m()));
  }
  std::sort(errors_m.begin(), errors_m.end());
  return errors_m[errors_m.size() / 2];
}

bool inside_small_site(Point at_m) {
  return at_m.x >= 0 && at_m.x <= 4 && at_m.y >= 0 && at_m.y <= 3;
}

bool intact(Observation& /*observation*/) {
  return true;
}

std::vector<Person> run(Tracker& tracker, SmallRoom& room, std::optional<Point> person_m, double seconds,
                        float drift_db = 0) {
  for (const double end_s = room.t_s + seconds; room.t_s < end_s;)
    tracker.step(room.next_column(person_m, drift_db));
  std::vector<Person> people;
  tracker.locate(room.t_s, people);
  return people;
}

std::unique_ptr<PaperTracker> tracker_for(SmallRoom& room, const std::string& name,
                                          const Knowledge& known = {}) {
  room.site.tracker.filter = name;
  return std::make_unique<PaperTracker>(room.site, room.links, known);
}

std::string refusal(std::string_view name, const Site& site,
                    std::shared_ptr<const LinkModel> model = nullptr) {
  try {
    make_filter(name, site, std::move(model));
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

}  // namespace

TEST_CASE("every filter passes the common tests", "[papers]") {
  const std::string name = GENERATE(from_range(filter_names()));
  CAPTURE(name);
  SmallRoom room;
  const auto filter = make_filter(name, room.site, room.links);

  SECTION("it finds someone standing, without being told where to start") {
    room.noise_scale = 0;
    CHECK_FALSE(filter->state());
    stand(*filter, room, kHere, 2);
    CHECK(error_m(*filter, kHere) < 0.25);  // One pixel.

    HeatMap picture;
    filter->draw(picture);
    const auto brightest = static_cast<int>(std::max_element(picture.values.begin(), picture.values.end()) -
                                            picture.values.begin());
    CHECK(picture.values[brightest] == 1);
    CHECK(distance(picture.grid.centre_m(brightest), kHere) < 0.3);

    filter->reset();
    CHECK_FALSE(filter->state());
    stand(*filter, room, kThere, 1);
    CHECK(error_m(*filter, kThere) < 0.25);
  }

  SECTION("it follows a walker through holes, lost transmissions, a dead node and a silence") {
    std::bernoulli_distribution lost(0.2);
    const auto lossy = [&](Observation& observation) {
      const int dead = room.site.node_count() - 1;  // The one whose transmission ends a cycle.
      for (int rx = 0; rx <= dead; ++rx) {
        if (rx == dead || lost(room.random)) observation.change_db[rx] = kHole;
      }
      return observation.tx != dead && !lost(room.random);
    };
    CHECK(walk(*filter, room, 3, lossy) < 0.3);
    room.t_s += 1.5;
    walk(*filter, room, 1, [](Observation& observation) {
      observation.change_db.fill(kHole);
      return true;
    });
    walk(*filter, room, 3, intact);
    CHECK(walk(*filter, room, 1, intact) < 0.3);
  }

  SECTION("it recovers from a jump across the room") {
    filter->start(at_rest(0, kHere, 0.1));
    stand(*filter, room, kHere, 1);
    CHECK(error_m(*filter, kHere) < 0.3);
    stand(*filter, room, kThere, 4);
    CHECK(error_m(*filter, kThere) < 0.3);
  }

  SECTION("its covariance stays positive definite under wild input") {
    filter->start(at_rest(0, room.site.nodes[0].position_m, 0.1));
    std::uniform_real_distribution<float> wild_db(-200, 200);
    int failures = 0;
    for (int step = 0; step < 1200; ++step) {
      if (step % 400 == 399) room.t_s += 1e4;
      if (step % 7 == 1) room.t_s -= 0.0029;  // Two at one instant.
      Observation observation = room.next(room.site.nodes[step / 100].position_m);
      if (step / 60 % 3 == 1) observation.change_db[step % 5] = wild_db(room.random);
      if (step / 60 % 6 == 2) observation.change_db.fill(0);
      filter->step(observation);
      const MotionState state = filter->state().value_or(MotionState{});
      failures += positive_definite(state.covariance) && std::isfinite(norm(state.position_m())) ? 0 : 1;
    }
    CHECK(failures == 0);
  }

  SECTION("it works with a model whose variance depends on position") {
    const auto model = std::make_shared<DiffractionModel>(room.site);
    const auto other = make_filter(name, room.site, model);
    std::normal_distribution<double> normal;
    CHECK(walk(*other, room, 2, [&](Observation& observation) {
            for (int rx = 0; rx < room.site.node_count(); ++rx) {
              if (!observation.has(rx)) continue;
              const LinkResponse response = model->response(observation.link(rx), room.walker_m());
              observation.change_db[rx] =
                  static_cast<float>(response.mean_db + std::sqrt(response.var_db2) * normal(room.random));
            }
            return true;
          }) < 0.4);
  }

  SECTION("as a tracker, it finds its own baseline and sees someone come, go and come again") {
    const auto tracker = tracker_for(room, name);
    CHECK(tracker->calibrating());
    CHECK(run(*tracker, room, std::nullopt, 2).empty());
    CHECK_FALSE(tracker->calibrating());
    std::vector<Person> people = run(*tracker, room, kHere, 2);
    REQUIRE(people.size() == 1);
    CHECK(people[0].id == 1);
    CHECK(distance(people[0].position_m, kHere) < 0.3);
    CHECK(run(*tracker, room, std::nullopt, 9).empty());
    people = run(*tracker, room, kThere, 2);
    REQUIRE(people.size() == 1);
    CHECK(people[0].id == 2);
    CHECK(distance(people[0].position_m, kThere) < 0.5);
  }
}

TEST_CASE("at any pace, every filter sees someone come, stand and go, and stays in the site", "[papers]") {
  const std::string name = GENERATE(from_range(filter_names()));
  const double cycle_s = GENERATE(0.5, 3.0, 60.0);
  CAPTURE(name, cycle_s);
  SmallRoom room;
  // Presence is judged from one cycle, in which enough of these few links must be shaded.
  room.links = std::make_shared<ExponentialModel>(room.site, ExponentialLink{-6, 0.1F, 1});
  room.slot_s = cycle_s / room.site.node_count();
  room.site.tracker.still_timeout_s = 1e6;
  const auto tracker = tracker_for(room, name);
  CHECK(run(*tracker, room, std::nullopt, 40 * cycle_s).empty());
  CHECK(tracker->has_looked());
  run(*tracker, room, kHere, 10 * cycle_s);

  std::vector<double> errors_m;
  for (int cycle = 0; cycle < 21; ++cycle) {
    const std::vector<Person> people = run(*tracker, room, kHere, cycle_s);
    REQUIRE(people.size() == 1);
    CHECK(people[0].id == 1);
    CHECK(inside_small_site(people[0].position_m));
    CHECK(norm(people[0].velocity_m_s) * cycle_s < 1);
    errors_m.push_back(distance(people[0].position_m, kHere));
  }
  std::ranges::sort(errors_m);
  CHECK(errors_m[errors_m.size() / 2] < 0.4);
  CHECK(run(*tracker, room, std::nullopt, 9 + 10 * cycle_s).empty());
}

TEST_CASE("a prediction stops at the edge of the nodes and rooms", "[papers]") {
  SmallRoom room;
  const bool has_room = GENERATE(false, true);
  room.site.zones.push_back(
      {.name = "all", .polygon_m = {{-1, -1}, {5, -1}, {5, 4}, {-1, 4}}, .room = has_room});
  const auto tracker = tracker_for(room, "fusion-paper");
  run(*tracker, room, std::nullopt, 2);
  for (int step = 0; step < 200; ++step) run(*tracker, room, kHere + Point{0.005 * step, 0}, 0.01);
  std::vector<Person> people;
  tracker->locate(room.t_s + 1000, people);
  REQUIRE(people.size() == 1);
  CHECK(people[0].position_m.x == (has_room ? 5 : 4));
  CHECK(people[0].velocity_m_s.x == 0);
}

TEST_CASE("the filters' clock slows down for a slow network, but not for an outage", "[papers]") {
  CycleClock clock(10);
  double t_s = 0;
  const auto run_cycles = [&](int cycles, double slot_s) {
    for (int slot = 0; slot < 10 * cycles; ++slot) clock.step(t_s += slot_s);
  };
  run_cycles(3, 0.003);
  t_s += 100;
  run_cycles(3, 0.003);
  CHECK(clock.reading_s(t_s + 1) == t_s + 1);

  run_cycles(3, 0.5);
  CHECK(clock.cycle_s() == Approx(5));
  double before_s = clock.reading_s(t_s);
  CHECK(clock.reading_s(t_s + 5) - before_s == Approx(CycleClock::kLongestCycleS));
  run_cycles(1, 0.5);
  CHECK(clock.reading_s(t_s) - before_s == Approx(CycleClock::kLongestCycleS));

  run_cycles(3, 0.003);
  before_s = clock.reading_s(t_s);
  run_cycles(1, 0.003);
  CHECK(clock.reading_s(t_s) - before_s == Approx(0.03));
}

TEST_CASE("the papers' tracker looks after its baseline", "[papers]") {
  SmallRoom room;
  room.site.tracker.still_timeout_s = 30;
  auto tracker = tracker_for(room, "fusion-paper");
  run(*tracker, room, std::nullopt, 2);

  SECTION("slow drift is followed, and is nobody") {
    for (int second = 1; second <= 100; ++second) {
      REQUIRE(run(*tracker, room, std::nullopt, 1, -0.03F * static_cast<float>(second)).empty());
    }
    CHECK(tracker->baseline().level({0, 5, 11}).mean_dbm < SmallRoom::level_dbm({0, 5, 11}) - 2.4);
  }

  SECTION("someone still is held until the time-out, and then taken for furniture") {
    const std::vector<Person> people = run(*tracker, room, kHere, 28);
    REQUIRE(people.size() == 1);
    CHECK(distance(people[0].position_m, kHere) < 0.2);
    CHECK(run(*tracker, room, kHere, 45).empty());
  }

  SECTION("calibrating clears a ghost") {
    REQUIRE(run(*tracker, room, kHere, 2).size() == 1);
    tracker->calibrate();
    CHECK(tracker->calibrating());
    CHECK(run(*tracker, room, kHere, 3).empty());
    CHECK_FALSE(tracker->calibrating());
  }

  SECTION("a given baseline shows someone who is there from the start") {
    tracker = tracker_for(
        room, "fusion-paper",
        {.baseline = std::make_shared<Baseline>(tracker->baseline()), .baseline_is_current = true});
    CHECK_FALSE(tracker->calibrating());
    CHECK(run(*tracker, room, kHere, 1.5).size() == 1);
  }

  SECTION("a new model keeps the track") {
    REQUIRE(run(*tracker, room, kHere, 2).size() == 1);
    tracker->set_model(std::make_shared<ExponentialModel>(room.site));
    const std::vector<Person> people = run(*tracker, room, kHere, 0.01);
    REQUIRE(people.size() == 1);
    CHECK(people[0].id == 1);
    CHECK(distance(people[0].position_m, kHere) < 0.2);
  }
}

TEST_CASE("loud receiver noise is nobody", "[papers]") {
  SmallRoom room;
  room.noise_scale = 2;
  const auto tracker = tracker_for(room, "rti");
  for (int second = 0; second < 15; ++second) REQUIRE(run(*tracker, room, std::nullopt, 1).empty());
}

TEST_CASE("what a filter cannot do is refused with what to do", "[papers]") {
  Site site = small_site();
  CHECK(refusal("kalman", site).find("fusion-paper") != std::string::npos);

  const auto no_change = std::make_shared<ExponentialModel>(site, ExponentialLink{0, 0.04F, 1});
  CHECK(refusal("rti", site, no_change).find("'exponential' model has none; use another") !=
        std::string::npos);

  site.nodes.clear();
  for (int node = 0; node < kMaxNodes; ++node) {
    site.nodes.push_back({node + 1, 22 * Point{std::cos(0.098 * node), std::sin(0.098 * node)}});
  }
  site.network.channels = {11};
  CHECK(refusal("arti", site).find("larger pixel size in the site file: methods.arti.pixel_m") !=
        std::string::npos);
  CHECK(refusal("grid", site).find("methods.grid.cell_m") != std::string::npos);
}

TEST_CASE("every parameter has one name and a default within its range", "[papers]") {
  FilterParameters parameters;
  std::set<std::pair<std::string_view, std::string_view>> names;
  std::set<const double*> values;
  for (const ParameterEntry& entry : parameters.entries()) {
    CAPTURE(entry.section, entry.key);
    CHECK((*entry.value >= entry.min && *entry.value <= entry.max));
    CHECK(names.emplace(entry.section, entry.key).second);
    values.insert(entry.value);
  }
  CHECK(values.size() == sizeof(FilterParameters) / sizeof(double));
}

}  // namespace rftrack::papers
