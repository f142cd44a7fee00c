#include <cmath>
#include <random>

#include "engine/train.h"
#include "engine/unpack_model.h"
#include "estimate/baseline.h"
#include "estimate/model_file.h"
#include "papers/models/diffraction_model.h"
#include "papers/training/exponential_em.h"
#include "support/catch.h"

namespace rftrack::papers {
namespace {

using Response = std::function<LinkResponse(Link, Point)>;

const Link kDiagonal{0, 2, 11};

Site square_room() {
  return {.nodes = {{1, {0, 0}}, {2, {4, 0}}, {3, {4, 4}}, {4, {0, 4}}}};
}

Site ring_of_twelve() {
  Site site;
  for (int id = 1; id <= 12; ++id)
    site.nodes.push_back({id, {2 + 2.8 * std::cos(id * M_PI / 6), 2 + 2.8 * std::sin(id * M_PI / 6)}});
  return site;
}

Point wandering_m(double t_s) {
  return {2 + 1.7 * std::sin(0.41 * t_s), 2 + 1.7 * std::sin(0.29 * t_s + 1)};
}

double level_dbm(Link link) {
  return -50.3 - 1.7 * link.tx - 0.9 * link.rx;
}

/// RSS on one channel, drawn from a known model.
Walk walk_under(const Site& site, const Response& response, double seconds, double slot_s,
                double shift_db = 0) {
  std::mt19937 random(7);
  std::normal_distribution<double> noise;
  Walk walk;
  for (int slot = 0; slot * slot_s < seconds; ++slot) {
    const double t_s = slot * slot_s;
    Column& column = walk.columns.emplace_back(Column{t_s, t_s, slot % site.node_count()});
    column.rss_dbm.fill(kNotHeard);
    for (int rx = 0; rx < site.node_count(); ++rx) {
      if (rx == column.tx || random() % 20 == 0) continue;
      const Link link{column.tx, rx, column.channel};
      const LinkResponse drawn = response(link, wandering_m(t_s));
      const double rss_dbm =
          level_dbm(link) + shift_db + drawn.mean_db + std::sqrt(drawn.var_db2) * noise(random);
      column.rss_dbm[rx] = static_cast<int8_t>(std::lround(rss_dbm));
    }
    walk.truth.push_back({t_s, wandering_m(t_s)});
  }
  return walk;
}

Response response_of(const LinkModel& model) {
  return [&model](Link link, Point person_m) { return model.response(link, person_m); };
}

/// A shadow on the line, a rise of 4 dB at (3, 1) that no line explains, and much noise at (1, 3).
Response multipath(const Site& site) {
  return [shadow = ExponentialModel(site, {-6, 0.03125F, 1})](Link link, Point person_m) {
    const auto around = [&](Point centre_m) {
      return std::exp(-std::pow(distance(person_m, centre_m) / 0.7, 4));
    };
    return LinkResponse{shadow.response(link, person_m).mean_db + 4 * around({3, 1}),
                        1 + 15 * around({1, 3})};
  };
}

}  // namespace

TEST_CASE("least squares recovers a link's gain, decay and noise, across a shift of the baseline",
          "[train]") {
  Site site = square_room();
  site.model_parameters.least_squares.fit_level = GENERATE(0, 1);
  ExponentialModel truth(site, {-3, 0.02F, 1});
  truth.parameters(kDiagonal) = {-8, 0.05F, 2};
  truth.parameters({2, 0, 11}) = {5, 0.02F, 0.5F};
  const std::vector walks{walk_under(site, response_of(truth), 200, 0.02),
                          walk_under(site, response_of(truth), 60, 0.02, 7)};
  const ExponentialModel learned(site, train(site, "exponential", walks));
  for (const Link link : {kDiagonal, Link{2, 0, 11}}) {
    CHECK(learned.parameters(link).gain_db == Approx(truth.parameters(link).gain_db).margin(0.4));
    CHECK(learned.parameters(link).decay_m == Approx(truth.parameters(link).decay_m).epsilon(0.15));
    CHECK(learned.parameters(link).noise_var_db2 ==
          Approx(truth.parameters(link).noise_var_db2 + 1.0 / 12).epsilon(0.1));
  }
  CHECK(learned.parameters({0, 2, 12}) == ExponentialModel(site).parameters(kDiagonal));
}

TEST_CASE("times that the truth leaves out are not learned from, and a link not crossed keeps its gain",
          "[train]") {
  const Site site = square_room();
  const ExponentialModel truth(site, {-8, 0.01F, 1});
  Walk walk = walk_under(site, response_of(truth), 200, 0.02);
  std::erase_if(walk.truth,
                [](const TimedPoint& label) { return label.position_m.x - label.position_m.y < 1; });
  for (const char* kind : {"exponential", "exponential-em"}) {
    const ExponentialModel learned(site, train(site, kind, {&walk, 1}));
    CHECK(learned.parameters(kDiagonal).gain_db == Approx(kind == std::string("exponential") ? -2.22 : -5));
    CHECK(learned.parameters(kDiagonal).noise_var_db2 < 1.4);
    CHECK(learned.parameters({1, 3, 11}).gain_db < -4);
  }
  walk.truth.resize(10);
  CHECK_THROWS_AS(train(site, "gp", {&walk, 1}), Error);
}

TEST_CASE("a given baseline overrides the level that the walk suggests", "[train]") {
  const Site site = square_room();
  Walk walk = walk_under(site, response_of(ExponentialModel(site, {-8, 0.04F, 1})), 100, 0.02);
  CHECK(label_walk(site, walk, walk.truth, true).levels_dbm[kDiagonal] ==
        Approx(level_dbm(kDiagonal)).margin(0.15));
  Baseline baseline(site);
  baseline.level(kDiagonal) = {-40, 100};
  walk.baseline = std::make_shared<Baseline>(baseline);
  const LabelledWalk labelled = label_walk(site, walk, walk.truth, true);
  CHECK(labelled.levels_dbm[kDiagonal] == -40);
  CHECK(labelled.levels_dbm[{1, 0, 11}] == Approx(level_dbm({1, 0, 11})).margin(0.15));
}

TEST_CASE("calibration recovers the diffraction model's terms", "[train]") {
  const Site site = square_room();
  DiffractionModel truth(site);
  truth.set_parameters(kDiagonal, {5, 2, 1.5});
  const Walk walk = walk_under(site, response_of(truth), 200, 0.02);
  const DiffractionLink learned =
      DiffractionModel(site, train(site, "diffraction", {&walk, 1})).parameters(kDiagonal);
  CHECK(learned.attenuation_db == Approx(5).margin(0.4));
  CHECK(learned.deviation_db == Approx(2).margin(0.4));
  CHECK(learned.empty_deviation_db == Approx(1.53).margin(0.05));
}

TEST_CASE("each Gaussian-process kind learns what its model allows, and no more", "[train]") {
  Site site = square_room();
  site.nodes = {site.nodes[0], site.nodes[2]};
  const Link link{0, 1, 11};
  const Walk walk = walk_under(site, multipath(site), 400, 0.05);
  const std::string kind = GENERATE("gp-basic", "gp", "heteroscedastic-gp", "heteroscedastic-exponential");
  CAPTURE(kind);
  const StoredModel stored = train(site, kind, {&walk, 1});
  CHECK(stored == train(site, kind, {&walk, 1}));
  const auto model = make_link_model(site, stored);
  const LinkResponse quiet = model->response(link, {1.8, 0.4});
  const LinkResponse raised = model->response(link, {3, 1});
  const LinkResponse noisy = model->response(link, {1, 3});

  CHECK(model->response(link, {2, 2}).mean_db == Approx(-6).margin(kind == "gp-basic" ? 2.5 : 1.5));
  CHECK(raised.mean_db - quiet.mean_db == Approx(kind == "heteroscedastic-exponential" ? 0 : 4).margin(1));
  if (kind.starts_with("hetero")) {
    CHECK(noisy.var_db2 > 3 * quiet.var_db2);
  } else {
    CHECK(noisy.var_db2 == Approx(quiet.var_db2).epsilon(0.3));
  }
}

TEST_CASE("maps that could not be saved are refused before any work", "[train]") {
  Site site = ring_of_twelve();
  const Walk walk = walk_under(site, multipath(site), 6, 0.01);
  site.nodes[0].position_m = {90, 90};
  site.model_parameters.gp.cell_m = 0.05;
  CHECK_THROWS_WITH(train(site, "gp", {&walk, 1}),
                    Catch::Matchers::StartsWith("maps of this site would take"));
}

TEST_CASE("EM learns gains, levels and noise with no truth, and then tracks better", "[train]") {
  const Site site = ring_of_twelve();
  ExponentialModel truth(site);
  std::mt19937 random(3);
  for_each_link(site.node_count(), [&](Link link) {
    truth.parameters(link) = {std::normal_distribution<float>(-4, 3.5)(random), 0.04F,
                              link.rx % 2 == 0 ? 0.5F : 3.0F};
  });
  const Walk walk = walk_under(site, response_of(truth), 90, 0.0029);
  ExponentialEm em(site, {occupied_throughout(site, walk.columns)});
  const auto iterate_for_rmse_m = [&] {
    em.iterate();
    double squares_m2 = 0;
    for (const auto& [t_s, position_m, floor] : em.filtered_track())
      squares_m2 += std::pow(distance(position_m, wandering_m(t_s)), 2);
    return std::sqrt(squares_m2 / static_cast<double>(em.filtered_track().size()));
  };
  const double untrained_m = iterate_for_rmse_m();
  for (int iteration = 0; iteration < 3; ++iteration) em.iterate();
  const double trained_m = iterate_for_rmse_m();
  CHECK(trained_m < 0.06);
  CHECK(trained_m < 0.6 * untrained_m);

  for (int tx = 0; tx < 12; ++tx) {
    const Link across{tx, (tx + 6) % 12, 11};
    CHECK(em.model()->parameters(across).gain_db == Approx(truth.parameters(across).gain_db).margin(1));
    CHECK(em.levels_dbm(0)[across] == Approx(level_dbm(across)).margin(0.2));
    const double shrunk_db2 = 0.9 * truth.parameters(across).noise_var_db2 + 0.1 * 1.75 + 1.0 / 12;
    CHECK(em.model()->parameters(across).noise_var_db2 == Approx(shrunk_db2).margin(0.35));
  }
}

TEST_CASE("EM finds the decay length that the links share, between its guess and its limit", "[train]") {
  const auto [true_m, limit_m, learned_m] = GENERATE(table<float, double, double>({{0.04F, 0.08, 0.04},
                                                                                   {0.08F, 0.16, 0.08},
                                                                                   {0.3F, 0.08, 0.08},
                                                                                   {0.08F, 0.04, 0.04},
                                                                                   {0.08F, 0.01, 0.04}}));
  Site site = square_room();
  site.model_parameters.em.max_decay_m = limit_m;
  const ExponentialModel truth(site, {-6, true_m, 1});
  const std::vector walks{walk_under(site, response_of(truth), 100, 0.02)};
  const ExponentialModel learned(site, train(site, "exponential-em", walks));
  CHECK(learned.parameters(kDiagonal).decay_m == Approx(learned_m));
}

TEST_CASE("EM follows a slow network as it does a fast one", "[train]") {
  const Site site = ring_of_twelve();
  const ExponentialModel truth(site, {-5, 0.04F, 1});
  constexpr double kSlower = 25;
  Walk walk = walk_under(site, response_of(truth), 40, 0.01);
  for (Column& column : walk.columns) column.t_s *= kSlower;
  ExponentialEm em(site, {occupied_throughout(site, walk.columns)});
  em.iterate();
  REQUIRE(em.filtered_track().size() > walk.columns.size() / 2);
  double total_m = 0;
  for (const TimedPoint& at : em.filtered_track())
    total_m += distance(at.position_m, wandering_m(at.t_s / kSlower));
  CHECK(total_m / static_cast<double>(em.filtered_track().size()) < 0.2);
}

TEST_CASE("progress rises to the end, and can cancel training", "[train]") {
  const Site site = square_room();
  const Walk walk = walk_under(site, multipath(site), 10, 0.02);
  std::vector<double> shares;
  train(site, "exponential", {&walk, 1}, [&](double share) { shares.push_back(share); });
  CHECK(std::ranges::is_sorted(shares));
  CHECK(shares.back() == 1);
  CHECK_THROWS_WITH(train(site, "gp", {&walk, 1}, [](double) { throw Error("cancelled"); }), "cancelled");
}

}  // namespace rftrack::papers
