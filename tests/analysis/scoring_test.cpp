#include "analysis/scoring.h"

#include <rapidcheck.h>

#include <numeric>

#include "analysis/assignment.h"
#include "analysis/model_score.h"
#include "analysis/simulation/random.h"
#include "analysis/track_file.h"
#include "base/error.h"
#include "papers/models/exponential_model.h"
#include "support/catch.h"

namespace rftrack {
namespace {

/// Someone who moves at an even pace, with a row every `step_s`.
struct Stretch {
  int person;
  double from_s;
  double until_s;
  Point start_m;
  Point velocity_m_s;
  double step_s = 0.1;
};

Track rows_of(const std::vector<Stretch>& stretches) {
  Track track;
  for (const auto& [person, from_s, until_s, start_m, velocity_m_s, step_s] : stretches) {
    for (auto step = std::lround(from_s / step_s); step <= std::lround(until_s / step_s); ++step) {
      track.push_back({step * step_s, person, start_m + (step * step_s - from_s) * velocity_m_s});
    }
  }
  std::stable_sort(track.begin(), track.end(),
                   [](const TrackRow& a, const TrackRow& b) { return a.t_s < b.t_s; });
  return track;
}

double figure(std::optional<double> value) {
  return value.value_or(std::numeric_limits<double>::quiet_NaN());
}

std::string refusal(std::string_view text) {
  try {
    parse_track(text, "truth.csv");
  } catch (const Error& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace

TEST_CASE("error figures match a case worked by hand", "[scoring]") {
  // 90 positions are 0.5 m off, and 10 are 2 m off.
  const Score score =
      score_track(rows_of({{7, 3, 11.9, {0.3, 0.4}}, {7, 12, 12.9, {2, 0}}}), rows_of({{1, 0, 12.9}}));
  CHECK(figure(score.rmse_m) == Approx(std::sqrt(0.9 * 0.25 + 0.1 * 4)));
  CHECK(figure(score.median_m) == Approx(0.5));
  CHECK(figure(score.p95_m) == Approx(2));
  CHECK(figure(score.within_1m) == Approx(0.9));
  CHECK(figure(score.seen) == 1);
  CHECK(score.person_s == Approx(10));
  CHECK_FALSE(score.nees);
  CHECK_FALSE(score.right_zone);
}

TEST_CASE("a slow report is held against the truth at its own time", "[scoring]") {
  const Score score =
      score_track(rows_of({{1, 0, 9.75, {}, {1, 0}, 0.75}}), rows_of({{1, 0, 10, {}, {1, 0}, 1}}));
  CHECK(figure(score.max_m) < 1e-9);
  CHECK(figure(score.seen) == 1);
}

TEST_CASE("a report goes stale after a second", "[scoring]") {
  const Score score = score_track(rows_of({{1, 0, 6.9}}), rows_of({{1, 0, 12.9}}));
  CHECK(figure(score.seen) == Approx(0.5));
}

TEST_CASE("a slow track is scored by its own pace, and a slow truth is still an empty site", "[scoring]") {
  const Track truth = rows_of({{1, 0, 100}});
  const Track unbroken = rows_of({{1, 0, 100, {}, {}, 4}, {2, 0, 100, {3, 0}, {}, 4}});
  CHECK(figure(score_track(unbroken, truth).seen) == 1);
  CHECK(score_track(unbroken, truth).hold_s == 7);
  CHECK(figure(score_track(unbroken, truth, {.hold_s = 1}).seen) == Approx(0.27).margin(0.01));

  // The report at 40 s stands until 47 s, and the next comes at 60 s.
  const Track broken = rows_of({{1, 0, 40, {}, {}, 4}, {1, 60, 100, {}, {}, 4}});
  CHECK(figure(score_track(broken, truth).seen) == Approx(1 - 13.0 / 97).margin(0.002));

  const Track stray = rows_of({{1, 0, 100, {}, {}, 50}});
  CHECK(score_track(stray, truth).hold_s == 1);
  CHECK(score_track(truth, unbroken).person_s == 0);
}

TEST_CASE("a model's SMSE is the share of each link's variance that it leaves", "[scoring]") {
  // The person is on the link for 10 s, which costs 6 dB, and far from it for 10 s. The noise is 1 dB.
  const Site site{.nodes = {{1, {0, 0}}, {2, {4, 0}}}};
  const Track truth = rows_of({{1, 0, 10, {2, 0}}, {1, 20, 40, {2, 3}}, {2, 30, 40, {1, 1}}});
  const auto smse = [&](float gain_db, const ScoreOptions& options = {}) {
    ModelScorer scorer(site, std::make_shared<ExponentialModel>(site, ExponentialLink{gain_db, 0.04F, 1}),
                       truth, options);
    for (int step = 0; step < 400; ++step) {
      const double t_s = 0.05 + 0.1 * step;
      const bool alone = t_s < 10 || (t_s > 20 && t_s < 30);
      Column column{t_s, t_s};
      column.rss_dbm[1] = static_cast<int8_t>(alone ? (t_s < 10 ? -66 : -60) + 2 * (step % 2) : -20);
      scorer.add(column);
    }
    return scorer.smse();
  };
  CHECK(figure(smse(0)) == Approx(1));
  CHECK(figure(smse(-6)) == Approx(1.0 / (9 + 1)));
  CHECK(figure(smse(6)) == Approx((36.0 + 1) / (9 + 1)));
  CHECK(figure(smse(-6, {.since_s = 15})) == Approx(1));
  CHECK_FALSE(smse(-6, {.until_s = 0.5}));
}

TEST_CASE("ghosts count away from arrivals and departures, and a long gap is an empty site", "[scoring]") {
  const Track always = rows_of({{1, 0, 199}});
  const Track truth = rows_of({{1, 20, 40}, {1, 100, 200}});
  CHECK(score_track(always, truth).ghost_s == Approx(5 + 30).margin(0.15));
  CHECK(score_track(always, truth, {.doorway_s = 0}).ghost_s == Approx(20 + 60).margin(0.15));
  CHECK(score_track(always, truth, {.since_s = 60, .until_s = 70}).ghost_s == Approx(10).margin(0.15));
  CHECK(score_track(always, {}).ghost_s == Approx(200).margin(0.15));
  CHECK_FALSE(score_track({}, {}).seen);
  CHECK(figure(score_track({}, truth).seen) == 0);
}

TEST_CASE("files on different clocks are scored at once, as nothing seen", "[scoring]") {
  const Score score = score_track(rows_of({{1, 0, 10}}), rows_of({{1, 1.7e9, 1.7e9 + 10}}));
  CHECK(figure(score.seen) == 0);
  CHECK_FALSE(score.rmse_m);
}

TEST_CASE("several people are scored for count, OSPA and ids", "[scoring]") {
  const Track truth = rows_of({{1, 0, 20, {0, 0}}, {2, 0, 20, {5, 0}}});
  const ScoreOptions whole{.until_s = 19.9};
  SECTION("one is missed half of the time") {
    const Score score = score_track(rows_of({{8, 0, 20, {5, 0.4}}, {9, 10, 20, {0, 0.4}}}), truth, whole);
    CHECK(figure(score.right_count) == Approx(0.5));
    CHECK(figure(score.ospa_m) == Approx(((0.4 + 2) / 2 + 0.4) / 2));
    CHECK(figure(score.rmse_m) == Approx(0.4));
    CHECK(figure(score.surplus) == 0);
    CHECK(score.id_switches == 0);
  }
  SECTION("a third is invented for a quarter of it") {
    const Score score =
        score_track(rows_of({{1, 0, 20, {0, 0}}, {2, 0, 20, {5, 0}}, {3, 0, 4.9, {9, 9}}}), truth, whole);
    CHECK(figure(score.surplus) == Approx(0.25));
    CHECK(figure(score.ospa_m) == Approx(0.25 * 2 / 3));
  }
  SECTION("the tracks trade places") {
    const Track traded =
        rows_of({{1, 0, 9.9, {0, 0}}, {2, 0, 9.9, {5, 0}}, {2, 10, 20, {0, 0}}, {1, 10, 20, {5, 0}}});
    CHECK(score_track(traded, truth).id_switches == 2);
  }
  SECTION("tracks that lag while people cross have not switched") {
    const Track crossing = rows_of({{1, 0, 10, {0, 0}, {1, 0}}, {2, 0, 10, {10, 0}, {-1, 0}}});
    const Track lagging = rows_of({{1, 0, 10, {-0.5, 0}, {1, 0}}, {2, 0, 10, {10.5, 0}, {-1, 0}}});
    CHECK(score_track(lagging, crossing).id_switches == 0);
  }
}

TEST_CASE("NEES is 2 and the ellipse holds 95% when the covariance is right", "[scoring]") {
  const Track truth = rows_of({{1, 0, 2000}});
  Track track = truth;
  SeededRandom random(1, 0);
  for (TrackRow& row : track) {
    const double shared = random.normal();
    row.position_m = {0.3 * shared, 0.2 * shared + 0.1 * random.normal()};
    row.covariance_m2 = {0.09, 0.06, 0.05};
  }
  const Score score = score_track(track, truth);
  CHECK(figure(score.nees) == Approx(2).margin(0.05));
  CHECK(figure(score.coverage) == Approx(0.95).margin(0.005));
}

TEST_CASE("the zone is right when track and truth are in the same zones", "[scoring]") {
  const ScoreOptions options{.arrival_s = 0, .zones = {{"left", {{0, 0}, {5, 0}, {5, 2}, {0, 2}}}}};
  const Score score = score_track(rows_of({{1, 0, 9.9, {1.05, 1}, {1, 0}}}),
                                  rows_of({{1, 0, 9.9, {0.05, 1}, {1, 0}}}), options);
  CHECK(figure(score.right_zone) == Approx(0.9));
}

TEST_CASE("people are paired by floor, and the room is right only on the right floor", "[scoring]") {
  const Polygon west_m{{0, 0}, {5, 0}, {5, 2}, {0, 2}};
  const ScoreOptions options{.until_s = 0,
                             .arrival_s = 0,
                             .zones = {{.name = "hall", .polygon_m = west_m, .room = true},
                                       {.name = "mat", .polygon_m = {{0, 0}, {1.2, 0}, {1.2, 2}, {0, 2}}},
                                       {.name = "landing", .polygon_m = west_m, .floor = 1, .room = true}}};
  const Track truth{{0, 1, {1, 1}, {}, 0}, {0, 2, {1.5, 1}, {}, 1}};
  const Score crossed = score_track({{0, 1, {1.5, 1}, {}, 0}, {0, 2, {1, 1}, {}, 1}}, truth, options);
  CHECK(figure(crossed.rmse_m) == Approx(0.5));
  CHECK((crossed.right_floor == 1 && crossed.right_room == 1 && crossed.right_zone == 0.5));

  const Score one_floor = score_track({{0, 1, {1, 1}, {}, 0}, {0, 2, {1.5, 1}, {}, 0}}, truth, options);
  CHECK((one_floor.rmse_m == 0 && one_floor.right_floor == 0.5 && one_floor.right_room == 0.5));
  CHECK(figure(one_floor.ospa_m) == Approx(kOspaCutoffM / 2));
}

TEST_CASE("pairing is as cheap as the best permutation", "[scoring]") {
  REQUIRE(rc::check([](uint64_t seed) {
    SeededRandom random(seed, 0);
    const int rows = random.index(6);
    const int columns = random.index(6);
    std::array<std::array<double, 5>, 5> cost{};
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) cost.at(row).at(column) = random.index(9) - 3;
    }
    const auto pairs =
        cheapest_pairs(rows, columns, [&](int row, int column) { return cost.at(row).at(column); });
    double total = 0;
    for (const auto& [row, column] : pairs) total += cost.at(row).at(column);
    std::vector<int> order(std::max(rows, columns));
    std::iota(order.begin(), order.end(), 0);
    double best = 1e9;
    do {
      double sum = 0;
      for (size_t row = 0; row < order.size(); ++row) sum += cost.at(row).at(order[row]);
      best = std::min(best, sum);
    } while (std::next_permutation(order.begin(), order.end()));
    RC_ASSERT(std::ssize(pairs) == std::min(rows, columns));
    RC_ASSERT(total == best);
  }));
}

TEST_CASE("a track file reads back as it was written", "[track file]") {
  REQUIRE(rc::check([](uint64_t seed) {
    SeededRandom random(seed, 0);
    const Person person{1 + random.index(9999),
                        random.inside({{-50, -50}, {50, 50}}),
                        {},
                        {random.uniform(1e-6, 2), -0.25, 1}};
    const double t_s = random.uniform(0, 3e7);
    const Track rows = parse_track(std::string(kTrackHeader) + track_rows(t_s, {&person, 1}), "track.csv");
    RC_ASSERT(rows.size() == 1U);
    RC_ASSERT(rows[0].person == person.id && std::abs(rows[0].t_s - t_s) < 1e-4);
    RC_ASSERT(distance(rows[0].position_m, person.position_m) < 1e-3);
    RC_ASSERT(std::abs(rows[0].covariance_m2.xx / person.covariance_m2.xx - 1) < 1e-4);
  }));
}

TEST_CASE("truth reads the same however it was saved", "[track file]") {
  std::string utf16 = "\xFF\xFE";
  for (const char letter : std::string("t\tperson\tx\ty\r\n0.5\t1\t1.25\t-2\r\n1\t1\t3\t4\r\n"))
    utf16 += {letter, '\0'};
  for (const std::string& text : std::vector<std::string>{
           "t,person,x,y\n0.5,1,1.25,-2\n1,1,3,4\n",
           "\xEF\xBB\xBFT, Person, X, Y\r\n\r\n0.5, 1, 1.25, -2\r\n,,,\r\n1, 1, 3, 4",
           "Walk in the flat; second try\nt;person;x;y\n0,5;1;1,25;-2\n1;1;3;4\n",
           "y x t\n4 3 1\n# sorted by hand\n-2 1.25 0.5\n",
           "\"Time (s)\",\"x [m]\",\"y_m\",\"note\"\n0.5,1.25,-2,\"door, open\"\n1,3,4\n",
           "t,person,x,y\r0.5,1,1.25,-2,\rt,person,x,y\r1,1.0,3,4\r", utf16}) {
    CAPTURE(text);
    const Track rows = parse_track(text, "truth.csv");
    REQUIRE(rows.size() == 2);
    CHECK((rows[0].t_s == 0.5 && rows[0].person == 1 && rows[0].position_m == Point{1.25, -2}));
    CHECK((rows[1].t_s == 1 && rows[1].person == 1 && rows[1].position_m == Point{3, 4}));
  }
  const Track named = parse_track("t,person,x,y\n0,host,0,0\n0,guest,1,1\n1,Host,0,0\n", "truth.csv");
  CHECK(named.at(0).person == named.at(2).person);
  CHECK(named.at(0).person != named.at(1).person);
}

TEST_CASE("a wrong truth file is refused with its line and the cause", "[track file]") {
  CHECK(refusal("").starts_with("truth.csv has no header"));
  CHECK(refusal("0,1,2,3\n").starts_with("truth.csv has no header"));
  CHECK(refusal("t,x,y,X\n").starts_with("truth.csv, line 1: two columns are named 'x'"));
  CHECK(refusal("t,x (cm),y (cm)\n").starts_with("truth.csv has no header"));
  CHECK(refusal("t,x,y\n\n0,1\n").starts_with("truth.csv, line 3: 'y' is missing"));
  CHECK(refusal("t,x,y\n#N/A,1,1\n").starts_with("truth.csv, line 2: 't' is '#N/A'"));
  CHECK(refusal("t,who,x,y\n0,1,1,1\n0,2,3,3\n").starts_with("truth.csv, line 3: a second place"));
  CHECK(refusal("t,x,y\n0,nan,1\n").starts_with("truth.csv, line 2: 'x' is 'nan'"));
  CHECK(refusal("t,x,y\n1e300,0,1\n").starts_with("truth.csv, line 2: 't' is '1e300'"));
  CHECK(refusal("t,x,y\n0,5,1,25,2\n").starts_with("truth.csv, line 2: 5 fields, but the header names 3"));
}

TEST_CASE("any rows are either refused or scored", "[track file]") {
  const auto letters =
      rc::gen::container<std::string>(rc::gen::elementOf(std::string("0123456789,,,.-e\n\"")));
  REQUIRE(rc::check([&] {
    try {
      const Track rows = parse_track("t,x,y\n3,1,1\n" + *letters, "truth.csv");
      RC_ASSERT(score_track(rows, rows, {.arrival_s = 0}).seen.value_or(0) > 0);
    } catch (const Error& error) {
      RC_ASSERT(std::string_view(error.what()).starts_with("truth.csv, line "));
    }
  }));
}

}  // namespace rftrack
