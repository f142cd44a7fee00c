#include "papers/bounds.h"

#include "analysis/placement.h"
#include "base/error.h"
#include "papers/models/exponential_model.h"
#include "support/catch.h"

namespace rftrack {
namespace {

/// Even senders' links read x, and odd ones' y, with a spread of `1 + spread_slope * x`.
class RampModel : public LinkModel {
 public:
  RampModel(double mean_slope, double spread_slope) : mean_slope_(mean_slope), spread_slope_(spread_slope) {}

  std::string_view kind() const override { return "ramp"; }
  double empty_var_db2(Link /*link*/) const override { return 1; }
  LinkResponse response(Link link, Point person_m) const override {
    const Point gradient = link.tx % 2 == 0 ? Point{mean_slope_, 0} : Point{0, mean_slope_};
    return {dot(gradient, person_m), std::pow(1 + spread_slope_ * person_m.x, 2), gradient};
  }

 private:
  double mean_slope_;
  double spread_slope_;
};

Site pair_of_nodes() {
  return {.nodes = {{1, {0, 0}}, {2, {4, 0}}}};
}

/// The open room of the Fusion Filter paper.
Site open_room() {
  Site site;
  for (int step = 0; step < 5; ++step) {
    for (const Point at : {Point{2.02 + 1.4 * step, 0}, Point{2.02 + 1.4 * step, 7.82},
                           Point{0, 1.79 + 1.05 * step}, Point{9.58, 1.79 + 1.05 * step}}) {
      site.nodes.push_back({site.node_count() + 1, at});
    }
  }
  return site;
}

}  // namespace

TEST_CASE("information comes from the mean and from the spread", "[bounds]") {
  const Information from_mean = cycle_information(pair_of_nodes(), RampModel(3, 0), {1, 1});
  CHECK(from_mean.xx == Approx(9));
  CHECK(from_mean.yy == Approx(9));
  CHECK(bound_m(from_mean) == Approx(std::sqrt(2 / 10.0)));

  // Two links, each with 2 (0.5 / 1.5)².
  const Information from_spread = cycle_information(pair_of_nodes(), RampModel(0, 0.5), {1, 1});
  CHECK(from_spread.xx == Approx(4.0 / 9).epsilon(1e-3));
  CHECK(from_spread.yy == 0);
}

TEST_CASE("the bound map of the Fusion Filter paper's room", "[bounds]") {
  const Site site = open_room();
  const BoundFigures figures = summarise_bounds(map_bounds_m(bound_map(site, ExponentialModel(site), 0.1)));
  CHECK(figures.mean_m == Approx(0.2135).margin(0.0005));
  CHECK(figures.max_m == Approx(1.4142).margin(0.0001));
  CHECK_THROWS_AS(bound_map(site, ExponentialModel(site), 0.001), Error);
}

TEST_CASE("the posterior bound settles where the Kalman-Bucy filter does", "[bounds]") {
  const std::vector<TimedPoint> path{{5, {1, 1}}, {25, {3, 1}}};
  const RampModel model(1, 0);
  const std::vector<TimedBound> bounds = posterior_bound(pair_of_nodes(), everywhere(model), path, {0.1});
  // Each axis is read with variance 1 every two slots, and settles at √2 q^¼ r^¾.
  const double axis_var_m2 = std::sqrt(2) * std::pow(0.1, 0.25) * std::pow(2 * 0.0029, 0.75);
  CHECK(bounds.front().t_s == 5);
  CHECK(bounds.front().bound_m == Approx(std::sqrt(0.5 + 1)));
  CHECK(bounds.back().bound_m == Approx(std::sqrt(2 * axis_var_m2)).epsilon(0.01));
}

TEST_CASE("suggested nodes fill the bare corners, and give the bound that they promise", "[bounds]") {
  Site site = open_room();
  site.nodes.erase(site.nodes.begin() + 4);
  std::vector<FloorBounds> floors = map_floors(site, everywhere(ExponentialModel(site)), 0.3);
  const double before_m = summarise_bounds(all_bounds_m(floors)).mean_m;
  const std::vector<Suggestion> suggestions = suggest_nodes(site, floors, 2, candidate_places(site, true));
  REQUIRE(suggestions.size() == 2);
  CHECK(suggestions[0].node.id == 5);
  CHECK(suggestions[1].node.id == 21);
  CHECK(suggestions[0].mean_m < 0.9 * before_m);
  CHECK(suggestions[1].mean_m < suggestions[0].mean_m);
  for (const Suggestion& suggestion : suggestions) {
    const Point from_middle = suggestion.node.position_m - Point{9.58 / 2, 7.82 / 2};
    CHECK(norm(from_middle) > 5.5);
    site.nodes.push_back(suggestion.node);
  }
  const BoundMap afresh = bound_map(site, ExponentialModel(site), 0.3);
  CHECK(summarise_bounds(map_bounds_m(afresh)).mean_m == Approx(suggestions[1].mean_m).epsilon(1e-4));
  CHECK_THROWS_AS(suggest_nodes(site, floors, 60, {}), UsageError);
}

TEST_CASE("a link between floors is shaded only where it passes through the body", "[bounds]") {
  // It rises 0.5 m in each metre, so it is at head height at x = 3 and meets floor 1 at x = 5.1.
  const Site site{.nodes = {{1, {0, 0}, 0, 0.25}, {2, {8, 0}, 1, 1.45}}};
  const StandingModel downstairs(site, 0);
  const StandingModel upstairs(site, 1);
  const double full_db = site.model_parameters.gain_db;
  CHECK(downstairs.response({0, 1}, {2.9, 0}).mean_db == Approx(full_db));
  CHECK(upstairs.response({0, 1}, {5.2, 0}).mean_db == Approx(full_db));
  CHECK(downstairs.response({0, 1}, {6, 0}).mean_db == Approx(0).margin(1e-3));
  CHECK(upstairs.response({0, 1}, {2, 0}).mean_db == Approx(0).margin(1e-3));

  const Point at{3.5, 0.2};
  const auto mean_db = [&](Point step) { return downstairs.response({0, 1}, at + step).mean_db; };
  const Point slope = downstairs.response({0, 1}, at).gradient_db_per_m;
  CHECK(slope.x == Approx((mean_db({1e-6, 0}) - mean_db({})) / 1e-6).epsilon(1e-3));
  CHECK(slope.y == Approx((mean_db({0, 1e-6}) - mean_db({})) / 1e-6).epsilon(1e-3));
}

}  // namespace rftrack
