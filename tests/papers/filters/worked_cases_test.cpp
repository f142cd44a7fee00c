// Each method against an answer that is worked out without it.

#include <hwy/targets.h>

#include <numbers>

#include "papers/filters/filter.h"
#include "papers/filters/gaussian_mixture.h"
#include "papers/filters/small_room.h"
#include "papers/imaging/image.h"
#include "papers/imaging/peak_detector.h"
#include "papers/models/diffraction_model.h"
#include "papers/reference/dense_fusion_filter.h"
#include "support/catch.h"

namespace rftrack::papers {
namespace {

using enum MotionState::Axis;

MotionState state_of(const Filter& filter) {
  REQUIRE(filter.state());
  return filter.state().value_or(MotionState{});
}

void feed(Filter& filter, const std::vector<Observation>& cycle) {
  for (const Observation& observation : cycle) filter.step(observation);
}

template <typename Values>
int index_of_largest(const Values& values) {
  return static_cast<int>(std::max_element(values.begin(), values.end()) - values.begin());
}

/// Equation 24 of the Gaussian-process paper, at every cell.
std::vector<double> log_likelihoods(const Site& site, const LinkModel& model, const Pixels& grid,
                                    const std::vector<Observation>& cycle) {
  std::vector<double> sums(grid.cells());
  for (int cell = 0; cell < grid.cells(); ++cell) {
    for (const Observation& observation : cycle) {
      for (int rx = 0; rx < site.node_count(); ++rx) {
        if (!observation.has(rx)) continue;
        const LinkResponse at = model.response(observation.link(rx), grid.centre_m(cell));
        sums[cell] -= 0.5 * (std::log(2 * std::numbers::pi * at.var_db2) +
                             std::pow(observation.change_db[rx] - at.mean_db, 2) / at.var_db2);
      }
    }
  }
  return sums;
}

/// One axis of a constant-velocity Kalman filter that starts at rest with unit variances.
struct AxisFilter {
  double position;
  double velocity = 0;
  double pp = 1, pv = 0, vv = 1;

  void step(double dt, double measured, KalmanParameters noise) {
    const double q = noise.process_noise_m2_s3;
    position += dt * velocity;
    pp += 2 * dt * pv + dt * dt * vv + q * dt * dt * dt / 3;
    pv += dt * vv + q * dt * dt / 2;
    vv += q * dt;
    const double s = pp + noise.fix_var_m2;
    velocity += pv / s * (measured - position);
    position += pp / s * (measured - position);
    vv -= pv * pv / s;
    pv -= pp * pv / s;
    pp -= pp * pp / s;
  }
};

/// Every change is x + 2y of the person, so the exact posterior is a Kalman filter's.
class LinearModel final : public LinkModel {
 public:
  std::string_view kind() const override { return "linear"; }
  LinkResponse response(Link /*link*/, Point person_m) const override {
    return {dot({1, 2}, person_m), 0.5, {1, 2}};
  }
  double empty_var_db2(Link /*link*/) const override { return 0.5; }
};

}  // namespace

TEST_CASE("fusion-paper matches the dense reference at every step, on every instruction set", "[papers]") {
  SmallRoom room;
  room.vary_links();
  const MotionState start = at_rest(0, room.walker_m(), 0.1);
  reference::DenseFusionFilter dense(room.site, *room.links, 2, start);
  std::vector<Observation> observations;
  std::vector<MotionState> expected;
  for (int step = 0; step < 1500; ++step) {
    Observation observation = room.next(room.walker_m());
    if (step % 31 == 30) continue;
    if (step % 3 == 0) observation.change_db[step % 11] = kHole;
    dense.step(observation);
    observations.push_back(observation);
    expected.push_back(dense.state());
  }
  CHECK(distance(expected.back().position_m(), room.walker_m()) < 0.15);
  const std::vector<double> image = dense.image();
  const double brightest = image[index_of_largest(image)];

  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    CAPTURE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target | HWY_STATIC_TARGET);
    const auto filter = make_filter("fusion-paper", room.site, room.links);
    filter->start(start);
    double worst_mean = 0;
    double worst_covariance = 0;
    for (size_t step = 0; step < observations.size(); ++step) {
      filter->step(observations[step]);
      const MotionState state = filter->state().value_or(MotionState{});
      const auto& covariance = expected[step].covariance;
      for (int row = 0; row < 4; ++row) {
        worst_mean = std::max(worst_mean, std::abs(state.mean[row] - expected[step].mean[row]));
        for (int column = 0; column < 4; ++column) {
          const double scale = std::sqrt(covariance[row][row] * covariance[column][column]);
          worst_covariance = std::max(
              worst_covariance, std::abs(state.covariance[row][column] - covariance[row][column]) / scale);
        }
      }
    }
    HeatMap picture;
    filter->draw(picture);
    hwy::SetSupportedTargetsForTest(0);

    REQUIRE(picture.values.size() == image.size());
    double worst_pixel = 0;
    for (size_t pixel = 0; pixel < image.size(); ++pixel) {
      worst_pixel =
          std::max(worst_pixel, std::abs(picture.values[pixel] - std::max(image[pixel], 0.0) / brightest));
    }
    CHECK(worst_pixel < 1e-3);
    // Rounding can put a pixel on the other side of the threshold, which nudges one fix.
    CHECK(worst_mean < 0.01);
    CHECK(worst_covariance < 0.02);
  }
}

TEST_CASE("the Jacobian of equation 6 matches finite differences", "[papers]") {
  SmallRoom room;
  room.vary_links();
  const reference::DenseFusionFilter dense(room.site, *room.links, 0, {});
  constexpr double kStepM = 1e-6;
  double worst = 0;
  double steepest = 0;
  for (const Point at_m : {Point{1.2, 1.0}, {3.7, 0.2}, {0.1, 1.15}, {-0.2, 2}}) {
    for_each_link(room.site.node_count(), [&](Link link) {
      const auto slope = [&](Point step_m) {
        return (dense.response(link, at_m + step_m).mean_db - dense.response(link, at_m - step_m).mean_db) /
               (2 * kStepM);
      };
      const Point expected{slope({kStepM, 0}), slope({0, kStepM})};
      steepest = std::max(steepest, norm(expected));
      worst = std::max({worst, distance(expected, dense.response(link, at_m).gradient_db_per_m),
                        distance(expected, room.links->response(link, at_m).gradient_db_per_m)});
    });
  }
  CHECK(steepest > 10);
  CHECK(worst < 1e-5);
}

TEST_CASE("rti and arti take the brightest pixel of the dense reference's images", "[papers]") {
  SmallRoom room;
  room.vary_links();
  room.site.filter_parameters.arti.image.pixel_m = 0.25;
  const MotionState start = at_rest(0, {2, 2}, 1);
  reference::DenseFusionFilter dense(room.site, *room.links, 2, start);
  const Pixels grid(room.site.bounds_m(), 0.25, "");
  const auto rti = make_filter("rti", room.site, room.links);
  const auto arti = make_filter("arti", room.site, room.links);
  arti->start(start);
  AxisFilter x{2};
  double t_s = 0;
  for (int count = 0; count < 10; ++count) {
    const std::vector<Observation> cycle = room.next_cycle({0.8 + 0.25 * count, 1.4});
    feed(*rti, cycle);
    CHECK(state_of(*rti).position_m() == grid.centre_m(index_of_largest(dense.batch_image(cycle))));
    feed(*arti, cycle);
    for (const Observation& observation : cycle) {
      dense.step(observation);
      x.step(observation.t_s - t_s, grid.centre_m(index_of_largest(dense.image())).x, {1, 0.25});
      t_s = observation.t_s;
    }
    CHECK(state_of(*arti).mean[kX] == Approx(x.position).margin(0.01));
    CHECK(state_of(*arti).covariance[kX][kX] == Approx(x.pp));
  }
}

TEST_CASE("the spread of rti's fix follows its own threshold, and no other filter's", "[papers]") {
  const auto spread_m2 = [](double own, double fusion_papers) {
    SmallRoom room;
    room.site.filter_parameters.rti.threshold = own;
    room.site.filter_parameters.fusion_paper.threshold = fusion_papers;
    const auto rti = make_filter("rti", room.site, room.links);
    feed(*rti, room.next_cycle({1.2, 1.0}));
    return state_of(*rti).covariance[kX][kX];
  };
  CHECK(spread_m2(0.75, 0.2) == spread_m2(0.75, 0.75));
  CHECK(spread_m2(0.2, 0.75) > 2 * spread_m2(0.75, 0.75));
}

TEST_CASE("links of one shape share a row of the projection, whatever their gain and noise", "[papers]") {
  SmallRoom room;
  room.vary_links();
  for_each_link(room.site.node_count(), [&](Link link) { room.links->parameters(link).decay_m = 0.04F; });
  const ImageParameters& parameters = room.site.filter_parameters.fusion_paper.image;
  const Projection projection(room.site, *room.links, parameters, LinkWeighting::kByLength, "");
  CHECK(projection.image_of({3, 8, 12}).values == projection.image_of({8, 3, 12}).values);

  const reference::DenseFusionFilter dense(room.site, *room.links, 2, at_rest(0, {2, 2}, 1));
  CycleImage image(room.site, *room.links, parameters, LinkWeighting::kByLength, "");
  for (const int channel : room.site.network.channels) {
    CAPTURE(channel);
    std::vector<Observation> cycle = room.next_cycle({1.2, 1.9});
    cycle[3].change_db[8] = kHole;
    for (const Observation& observation : cycle) image.add(observation);
    image.finish();
    const std::vector<double> expected = dense.batch_image(cycle);
    double worst = 0;
    for (size_t pixel = 0; pixel < expected.size(); ++pixel)
      worst = std::max(worst, std::abs(image.pixels()[pixel] - expected[pixel]));
    CHECK(worst < 1e-3 * expected[index_of_largest(expected)]);
  }
}

TEST_CASE("rti-kf is a Kalman filter on the brightest pixel of each cycle", "[papers]") {
  SmallRoom room;
  const auto filter = make_filter("rti-kf", room.site, room.links);
  const Pixels grid(room.site.bounds_m(), 0.25, "");
  filter->start(at_rest(0, {2, 2}, 1));
  AxisFilter y{2};
  double t_s = 0;
  for (int count = 0; count < 10; ++count) {
    const std::vector<Observation> cycle = room.next_cycle({1.5, 0.5 + 0.2 * count});
    feed(*filter, cycle);
    HeatMap picture;
    filter->draw(picture);
    y.step(cycle.back().t_s - t_s, grid.centre_m(index_of_largest(picture.values)).y, {0.05, 0.25});
    t_s = cycle.back().t_s;
  }
  CHECK(state_of(*filter).mean[kY] == Approx(y.position));
  CHECK(state_of(*filter).mean[kVy] == Approx(y.velocity));
  CHECK(state_of(*filter).covariance[kY][kVy] == Approx(y.pv));
}

TEST_CASE("mle, mle-kf and grid match a search of every cell, with a variance that depends on position",
          "[papers]") {
  SmallRoom room;
  FilterParameters& parameters = room.site.filter_parameters;
  parameters.mle.cell_m = parameters.mle_kf.cell_m = parameters.grid.cell_m = 0.4;
  parameters.grid.random_walk_m2_s = 2;
  parameters.grid.use_mean = 1;
  const Pixels pixels(room.site.bounds_m(), 0.4, "");
  const auto model = std::make_shared<DiffractionModel>(room.site);
  const auto mle = make_filter("mle", room.site, model);
  const auto mle_kf = make_filter("mle-kf", room.site, model);
  const auto grid = make_filter("grid", room.site, model);
  mle_kf->start(at_rest(0, {2, 2}, 1));
  AxisFilter x{2};
  std::vector<double> belief(pixels.cells(), 1);
  double t_s = 0;
  for (int count = 0; count < 4; ++count) {
    std::vector<Observation> cycle = room.next_cycle({1 + 0.3 * count, 1.4});
    // So few links leave the belief spread over many pixels.
    for (Observation& observation : cycle) std::fill_n(observation.change_db.begin() + 1, 10, kHole);
    for (Filter* filter : {mle.get(), mle_kf.get(), grid.get()}) feed(*filter, cycle);
    const double dt_s = cycle.back().t_s - std::exchange(t_s, cycle.back().t_s);

    const std::vector<double> likelihood = log_likelihoods(room.site, *model, pixels, cycle);
    const Point best_m = pixels.centre_m(index_of_largest(likelihood));
    // The same cell; a fused multiply-add may round its centre differently.
    CHECK(distance(state_of(*mle).position_m(), best_m) < 1e-9);
    x.step(dt_s, best_m.x, {1, 0.1});
    CHECK(state_of(*mle_kf).mean[kX] == Approx(x.position));

    // Equations 28 and 29.
    std::vector<double> posterior(pixels.cells(), count == 0 ? 1 : 0);
    double total = 0;
    Point sum_m;
    for (int to = 0; to < pixels.cells(); ++to) {
      for (int from = 0; count > 0 && from < pixels.cells(); ++from) {
        const double step_m = distance(pixels.centre_m(to), pixels.centre_m(from));
        posterior[to] += belief[from] * std::exp(-step_m * step_m / (2 * 2 * dt_s));
      }
      posterior[to] *= std::exp(likelihood[to]);
      total += posterior[to];
      sum_m = sum_m + posterior[to] * pixels.centre_m(to);
    }
    belief = posterior;
    CHECK(distance(state_of(*grid).position_m(), (1 / total) * sum_m) < 1e-3);
  }
}

TEST_CASE("on a linear model, ekf gives the exact posterior, and selection and particle agree", "[papers]") {
  const std::string name = GENERATE("ekf", "selection", "particle");
  CAPTURE(name);
  Site site = small_site();
  site.filter_parameters.particle.count = 20000;
  site.filter_parameters.particle.extra_var_db2 = 0;
  const auto filter = make_filter(name, site, std::make_shared<LinearModel>());
  filter->start(at_rest(0, {1, 1}, 0.1));
  Observation observation;
  observation.change_db.fill(kHole);
  observation.change_db[1] = 4;
  filter->step(observation);

  // The residual is 4 - 3, its variance 0.1 (1 + 4) + 0.5, and so the gain is (0.1, 0.2).
  const double margin = name == "particle" ? 0.01 : 1e-12;
  const MotionState state = state_of(*filter);
  CHECK(state.mean[kX] == Approx(1.1).margin(margin));
  CHECK(state.mean[kY] == Approx(1.2).margin(margin));
  CHECK(state.covariance[kX][kX] == Approx(0.09).margin(margin));
  CHECK(state.covariance[kX][kY] == Approx(-0.02).margin(margin));
  CHECK(state.covariance[kY][kY] == Approx(0.06).margin(margin));
}

TEST_CASE("particles spread as their motion model says", "[papers]") {
  const bool random_walk = GENERATE(false, true);
  Site site = small_site();
  site.filter_parameters.particle.count = 20000;
  site.filter_parameters.particle.random_walk_m2_s = random_walk ? 0.3 : 0;
  const auto filter = make_filter("particle", site);
  filter->start(at_rest(0, {1, 1}, 0.1));
  Observation silence{.t_s = 2};
  silence.change_db.fill(kHole);
  filter->step(silence);
  const auto covariance = state_of(*filter).covariance;
  CHECK(covariance[kX][kX] == Approx(random_walk ? 0.1 + 0.3 * 2 : 0.1 + 4 * 0.1 + 8.0 / 3).epsilon(0.05));
  CHECK(covariance[kY][kVy] == Approx(random_walk ? 0 : 2 * 0.1 + 4.0 / 2).epsilon(0.05));
}

TEST_CASE("selection ignores one stray image, and follows two that agree", "[papers]") {
  SmallRoom room;
  room.noise_scale = 0;
  const auto filter = make_filter("selection", room.site, room.links);
  const Point here_m{1.2, 1.0};
  const Point there_m{3.1, 2.1};
  for (int count = 0; count < 30; ++count) feed(*filter, room.next_cycle(here_m));
  const auto moved_by_image_m = [&] {
    const MotionState before = state_of(*filter);
    Observation silence{.t_s = before.t_s, .channel = 12};
    silence.change_db.fill(kHole);
    filter->step(silence);
    return distance(before.position_m(), state_of(*filter).position_m());
  };
  std::vector<Observation> cycle = room.next_cycle(there_m);
  feed(*filter, cycle);
  CHECK(moved_by_image_m() == 0);
  cycle = room.next_cycle(there_m);
  feed(*filter, {cycle.begin() + 1, cycle.end()});
  CHECK(moved_by_image_m() > 0.001);
}

TEST_CASE("the peak detector keeps the local maxima above its threshold, highest first", "[papers]") {
  const Pixels grid({{0, 0}, {5, 3}}, 1, "");
  const std::vector<float> image{8, 1, 0, 0, 0,   // A peak in a corner.
                                 1, 0, 0, 9, 10,  // 9 is only a shoulder.
                                 0, 7, 0, 0, 0};  // 7 is below the threshold.
  PeakDetector detector(grid, 0.25, 0.75);
  const auto peaks_m = detector.find(image);
  CHECK(std::vector(peaks_m.begin(), peaks_m.end()) == std::vector<Point>{{4.5, 1.5}, {0.5, 0.5}});
  CHECK(detector.find(std::vector<float>(15, -1)).empty());
}

TEST_CASE("the Gaussian sum weighs a miss against each peak as equation 45 does", "[papers]") {
  FilterParameters::GaussianSum parameters;
  parameters.merge_distance = 0;
  const std::vector<Point> peaks_m{{1, 0}, {0, 2}, {30, 0}};
  const auto after_one_image = [&] {
    GaussianMixture mixture(parameters, 100, peaks_m.size());
    mixture.start(at_rest(0, {0, 0}, 0.75));
    mixture.step(0, peaks_m);
    return mixture;
  };
  // S is the identity, the gain 0.75, and the clutter 0.1 per m². The third peak is pruned.
  const double miss = 0.1;
  const double near = 0.9 / 0.1 * std::exp(-0.5) / (2 * std::numbers::pi);
  const double far = 0.9 / 0.1 * std::exp(-2.0) / (2 * std::numbers::pi);
  const double total = miss + near + far;
  const GaussianMixture apart = after_one_image();
  REQUIRE(apart.hypotheses().size() == 3);
  CHECK(apart.hypotheses()[0].weight == Approx(near / total));
  CHECK(apart.hypotheses()[0].state.covariance[kX][kX] == Approx(0.1875));
  CHECK(apart.hypotheses()[2].weight == Approx(miss / total));
  CHECK(apart.estimate().mean[kX] == Approx(0.75 * near / total));
  CHECK(apart.estimate().mean[kY] == Approx(1.5 * far / total));

  parameters.merge_distance = 5;  // The miss is 0.75 from the near detection, and the far one 15.
  const GaussianMixture merged = after_one_image();
  REQUIRE(merged.hypotheses().size() == 2);
  CHECK(merged.hypotheses()[0].weight == Approx((near + miss) / total));
  CHECK(merged.estimate().covariance[kX][kX] == Approx(apart.estimate().covariance[kX][kX]));

  parameters.max_hypotheses = 1;
  CHECK(after_one_image().estimate().mean[kY] == 0);
}

TEST_CASE("gaussian-sum follows a second person while they are there", "[papers]") {
  SmallRoom room;
  room.site.filter_parameters.gaussian_sum.people = 3;
  room.site.filter_parameters.gaussian_sum.threshold = 0.6;
  const auto filter = make_filter("gaussian-sum", room.site, room.links);
  const Point first_m{1.0, 1.0};
  const Point second_m{3.1, 2.1};
  SmallRoom other;
  other.noise_scale = 0;
  const auto run = [&](std::optional<Point> visitor_m) {
    for (int step = 0; step < 1200; ++step) {
      Observation both = room.next(first_m);
      const Observation visitor = other.next(visitor_m);
      for (int rx = 0; rx < room.site.node_count(); ++rx) both.change_db[rx] += visitor.change_db[rx];
      filter->step(both);
    }
    std::vector<Person> people;
    filter->locate(room.t_s, people);
    return people;
  };
  CHECK(run(std::nullopt).size() == 1);
  const std::vector<Person> two = run(second_m);
  REQUIRE(two.size() == 2);
  CHECK(two[1].id == 2);
  CHECK(distance(two[0].position_m, first_m) < 0.3);
  CHECK(distance(two[1].position_m, second_m) < 0.3);
  const std::vector<Person> one = run(std::nullopt);
  REQUIRE(one.size() == 1);
  CHECK(one[0].id == 1);
}

}  // namespace rftrack::papers
