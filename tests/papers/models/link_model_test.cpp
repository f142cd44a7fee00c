#include <cmath>
#include <random>

#include "engine/unpack_model.h"
#include "estimate/model_error.h"
#include "papers/models/diffraction_model.h"
#include "papers/models/exponential_model.h"
#include "papers/models/mapped_model.h"
#include "support/catch.h"

namespace rftrack {
namespace {

const Link kAlongX{0, 1, 11};  // 4 m long.
const Link kAlongY{0, 2, 11};  // 8 m long.

Site three_nodes() {
  return {.nodes = {{1, {0, 0}}, {2, {4, 0}}, {7, {0, 8}}}};
}

/// The mean is x + 2y on top of the exponential term, and the variance is 1 + x.
StoredModel sloping_map(const Site& site) {
  const FloorGrid grid{{-1, -1}, 1, 7, 5};
  std::vector<MapPoint> map;
  for (int point = 0; point < grid.cells(); ++point) {
    const Point at = grid.centre_m(point);
    map.push_back(MapPoint::of(at.x + 2 * at.y, 1 + std::abs(at.x)));
  }
  StoredModel stored = MappedModel::start("gp", site, grid, {-2, 0.04F, 1.5F});
  stored.links.push_back({1, 2, 11, MappedModel::pack({-6, 0.05F, 0.5F}, map)});
  return stored;
}

std::vector<StoredModel> one_of_each(const Site& site) {
  DiffractionModel diffraction(site);
  diffraction.set_parameters(kAlongY, {2, 5, 0.5});
  ExponentialModel exponential(site);
  exponential.parameters(kAlongX) = {-6, 0.3F, 2};
  return {exponential.store(), diffraction.store(), sloping_map(site)};
}

}  // namespace

TEST_CASE("the exponential model has its gain on the line and decays with the excess path", "[link model]") {
  Site site = three_nodes();
  site.model_parameters.decay_m = 0.5;
  const ExponentialModel model(site);
  CHECK(model.response(kAlongX, {1, 0}).mean_db == Approx(-2.22));
  CHECK(model.response(kAlongX, {2, 1.5}).mean_db == Approx(-2.22 * std::exp(-2)));
  CHECK(model.response(kAlongX, {2, 1.5}).var_db2 == Approx(1.42));
  CHECK(model.empty_var_db2(kAlongX) == Approx(1.42));
}

TEST_CASE("each direction and channel keeps its own parameters when stored", "[link model]") {
  const Site site = three_nodes();
  ExponentialModel model(site);
  model.parameters({0, 1, 11}) = {-6, 0.1F, 2};
  model.parameters({2, 0, 26}) = {4, 0.2F, 3};
  model.parameters({1, 2, 15}) = model.parameters({2, 1, 15}) = {1, 0.3F, 4};
  const ExponentialModel restored(site, model.store());
  for_each_link(3, [&](Link link) { REQUIRE(restored.parameters(link) == model.parameters(link)); });
}

TEST_CASE("an entry serves both directions and all channels unless another is more exact", "[link model]") {
  const Site site = three_nodes();
  StoredModel stored = ExponentialModel(site).store();
  stored.links = {{7, 1, 12, {3, 0.1F, 1}}, {1, 7, 0, {-9, 0.1F, 1}}, {1, 9, 0, {5, 0.1F, 1}}};
  const ExponentialModel model(site, stored);
  CHECK(model.parameters({2, 0, 26}).gain_db == -9);
  CHECK(model.parameters({0, 2, 12}).gain_db == 3);
  CHECK(model.parameters(kAlongX).gain_db == Approx(-2.22));
}

TEST_CASE("the diffraction model gives the figures of its paper's equations 7 and 9", "[link model]") {
  const DiffractionModel model(three_nodes());
  // Midway along 4 m, r² = 0.125 m². Then 10 log10(4.935 x 0.0596 / r²) = 3.716, and with 0.0204, -0.940.
  const LinkResponse middle = model.response(kAlongX, {2, 0});
  CHECK(middle.mean_db == Approx(-3.716 - 1.5).margin(0.002));
  CHECK(std::sqrt(middle.var_db2) == Approx(1 - 0.940 + 3.5).margin(0.002));
  CHECK(model.response(kAlongY, {0, 4}).mean_db == Approx(-0.706 - 3.5).margin(0.002));
  CHECK(model.response(kAlongX, {0.5, 0}).mean_db < middle.mean_db - 3);
  CHECK(model.response(kAlongX, {2, 0.6875 / 2}).mean_db == Approx(middle.mean_db * std::exp(-2)));
  CHECK(model.response(kAlongX, {6, 0}).var_db2 == Approx(model.empty_var_db2(kAlongX)));
}

TEST_CASE("a map is interpolated, added to the exponential term and held at its edge", "[link model]") {
  const Site site = three_nodes();
  const auto model = make_link_model(site, sloping_map(site));
  CHECK(model->kind() == "gp");
  CHECK(model->response({1, 0, 11}, {1.25, 0}).mean_db == Approx(1.25 - 6));
  CHECK(model->response(kAlongX, {1.25, 2.5}).mean_db == Approx(6.25));
  CHECK(model->response(kAlongX, {1.25, 2.5}).var_db2 == Approx(2.25));
  CHECK(model->response(kAlongX, {50, 50}).mean_db == Approx(11));
  CHECK(model->empty_var_db2(kAlongX) == 0.5);
  CHECK(model->response({0, 1, 12}, {1, 0}).mean_db == Approx(-2));
  CHECK(model->response({0, 1, 12}, {1, 0}).var_db2 == 1.5);
}

TEST_CASE("gradients match finite differences, and vector loops match single places", "[link model]") {
  const Site site = three_nodes();
  std::mt19937 random(1);
  std::vector<float> x_m{0, 4, 5, 1e6F, -1e6F};  // On the nodes, at the map's corner and far away.
  std::vector<float> y_m{0, 0, 3, 1e6F, 0};
  const size_t awkward = x_m.size();
  while (x_m.size() < 203) {
    x_m.push_back(std::uniform_real_distribution<float>(-1.5, 5.5)(random));
    y_m.push_back(std::normal_distribution<float>(0, 0.6F)(random));
  }
  for (const StoredModel& stored : one_of_each(site)) {
    const auto model = make_link_model(site, stored);
    for (const Link link : {kAlongX, kAlongY, Link{2, 1, 11}}) {
      std::vector<float> mean_db(x_m.size());
      std::vector<float> var_db2(x_m.size());
      model->responses(link, x_m, y_m, mean_db, var_db2);
      for (size_t place = 0; place < x_m.size(); ++place) {
        const Point at{x_m[place], y_m[place]};
        CAPTURE(stored.kind, link.rx, at.x, at.y);
        const LinkResponse response = model->response(link, at);
        REQUIRE(mean_db[place] == Approx(response.mean_db).margin(1e-3));
        REQUIRE(var_db2[place] == Approx(response.var_db2).margin(1e-3));
        REQUIRE(std::isfinite(norm(response.gradient_db_per_m)));
        if (place < awkward) continue;
        for (const Point axis : {Point{1, 0}, Point{0, 1}}) {
          const double rise_db = model->response(link, at + 1e-6 * axis).mean_db -
                                 model->response(link, at - 1e-6 * axis).mean_db;
          REQUIRE(dot(response.gradient_db_per_m, axis) == Approx(rise_db / 2e-6).margin(1e-4));
        }
      }
    }
  }
}

TEST_CASE("numbers that a kind cannot have are refused", "[link model]") {
  const Site site = three_nodes();
  for (const StoredModel& sound : one_of_each(site)) {
    CAPTURE(sound.kind);
    StoredModel stored = sound;
    stored.shared.pop_back();
    CHECK_THROWS_AS(make_link_model(site, stored), DamagedModelError);
    stored = sound;
    stored.links[0].values.pop_back();
    CHECK_THROWS_AS(make_link_model(site, stored), DamagedModelError);
    stored = sound;
    stored.links[0].values.back() = -1;
    CHECK_THROWS_AS(make_link_model(site, stored), DamagedModelError);
    stored = sound;
    stored.kind_version = 99;
    CHECK_THROWS_AS(make_link_model(site, stored), NewerModelError);
  }
  CHECK_THROWS_AS(make_link_model(site, {.kind = "unheard-of"}), NewerModelError);
}

}  // namespace rftrack
