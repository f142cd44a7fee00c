// The default filter's arithmetic, against values worked out here.

#include <hwy/targets.h>

#include <random>

#include "support/catch.h"
#include "tracker/learning/kernel_fit.h"
#include "tracker/links/link_monitor.h"
#include "tracker/play.h"
#include "tracker/position/grid_belief.h"

namespace rftrack {
namespace {

Site three_nodes() {
  return {.nodes = {{1, {0, 0}}, {2, {4, 0}}, {3, {2, 3}}}};
}

/// Plays one cycle in which only the link between the first two nodes is heard, and returns its sample.
std::optional<LinkSample> cycle(LinkMonitor& monitor, double t_s, int channel, int8_t forth_dbm,
                                int8_t back_dbm) {
  Column column{.t_s = t_s, .channel = channel};
  column.rss_dbm.fill(kNotHeard);
  column.rss_dbm[1] = forth_dbm;
  monitor.sample(column);
  column.tx = 1;
  column.rss_dbm = {back_dbm, kNotHeard, kNotHeard};
  const std::span<const LinkSample> samples = monitor.sample(column);
  return samples.empty() ? std::nullopt : std::optional(samples.front());
}

}  // namespace

TEST_CASE("every instruction set gives the Student-t log-likelihood", "[fusion]") {
  const Home home = small_home();
  const SiteModel model(home.site);
  std::mt19937 random(1);
  std::uniform_real_distribution<float> change_db(-30, 30);
  std::vector<LinkSample> samples;
  for (uint16_t link = 0; link < 19; ++link) {
    samples.push_back({.link = link,
                       .change_db = change_db(random) / (link % 3 == 0 ? 1.0F : 10.0F),
                       .noise_db2 = 0.05F,
                       .fade = FadeGains::at(0.5F + link)});
  }
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    EvidenceMap evidence(model.grid());
    for (const LinkSample& sample : samples) evidence.add_change(model, sample, {});
    evidence.finish();
    double worst = 0;
    for (int cell = 0; cell < model.grid().cells(); ++cell) {
      double expected = 0;
      for (const LinkSample& sample : samples) {
        const Effect effect =
            model.effect(sample.link, 0, sample.fade, model.grid().stencil(model.grid().centre(cell)));
        const double spread_db2 = effect.spread_db2 + sample.noise_db2;
        expected += -0.5 * std::log(spread_db2) -
                    2.5 * std::log1p(std::pow(sample.change_db - effect.mean_db, 2) / (4 * spread_db2));
      }
      worst = std::max(worst, std::abs(evidence.values()[cell] - expected));
    }
    CAPTURE(hwy::TargetName(target));
    CHECK(worst < 2e-3);

    GridBelief belief(model.grid());
    belief.update(evidence, 0.1F, 0);
    CHECK(belief.probabilities()[7] / belief.probabilities()[300] ==
          Approx(std::exp(0.1 * (evidence.values()[7] - evidence.values()[300]))).epsilon(1e-3));
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("smooth reading finds the top of a parabola between cell centres", "[fusion]") {
  const FloorGrid grid = FloorGrid::covering({{0, 0}, {3, 2}}, 0.2, 12000);
  const Point top_m{1.29, 0.93};
  std::vector<float> map(grid.cells());
  for (int cell = 0; cell < grid.cells(); ++cell)
    map[cell] = -std::pow(distance(grid.centre_m(cell), top_m), 2);
  CHECK(grid.read_smooth(map.data(), top_m) == Approx(0).margin(1e-6));
  CHECK(grid.read_smooth(map.data(), top_m + Point{0.05, 0}) == Approx(-0.0025).margin(1e-6));
  // Those on the edges too.
  for (int cell = 0; cell < grid.cells(); ++cell)
    REQUIRE(grid.read_smooth(map.data(), grid.centre_m(cell)) == Approx(map[cell]).margin(1e-5));
  CHECK(grid.stencil({NAN, -1e30}).read(map.data()) == map[0]);
}

TEST_CASE("a grid stays small for the largest site and usable for nodes in a line", "[fusion]") {
  CHECK(FloorGrid::covering({{0, 0}, {50, 40}}, 0.2, 12000).cells() <= 12000);
  CHECK(FloorGrid::covering({{0, 1}, {8, 1}}, 0.2, 12000).rows == 4);
}

TEST_CASE("a floor fit is a Gaussian kernel, drawn toward zero", "[fusion]") {
  const FloorGrid grid = FloorGrid::covering({{0, 0}, {3, 2}}, 0.2, 12000);
  FloorFit fit(SiteGrid({.nodes = {{1, {0, 0}}, {2, {3, 2}}}}));
  const int last_in_row = 4 * grid.columns - 1;
  fit.add(grid.stencil(grid.centre_m(last_in_row)), 3, 8);
  fit.solve(0.2F, 1);
  CHECK(fit.map()[last_in_row] == Approx(3.0 * 8 / (3 + 1)));
  const double kernel = std::exp(-1.0);  // One cell along each axis.
  CHECK(fit.map()[last_in_row + grid.columns - 1] == Approx(3 * kernel * 8 / (3 * kernel + 1)));
  CHECK(fit.map()[last_in_row + 1] == 0);
}

TEST_CASE("a link's sample is the mean change of its two directions, each from its own level", "[fusion]") {
  const Site site = three_nodes();
  LinkMonitor monitor(site, Baseline(site), false);
  CHECK(!cycle(monitor, 0, 11, -50, -60));
  const LinkSample first = cycle(monitor, 1, 11, -54, -64).value();
  CHECK(first.change_db == -4);
  CHECK(!first.has_step);
  const LinkSample one_way = cycle(monitor, 2, 11, kNotHeard, -61).value();
  CHECK(one_way.change_db == -1);
  CHECK(one_way.step_db == 3);
  CHECK(one_way.noise_db2 > first.noise_db2);
  CHECK(!cycle(monitor, 60, 11, -50, -60).value().has_step);
}

TEST_CASE("a channel in a deep fade gets a wider spread and an upward mean", "[fusion]") {
  const Site site = three_nodes();
  LinkMonitor monitor(site, Baseline(site), false);
  for (const double t_s : {0.0, 1.0}) {
    cycle(monitor, t_s, 11, -50, -50);
    cycle(monitor, t_s, 12, -65, -65);
  }
  const FadeGains strong = cycle(monitor, 2, 11, -50, -50).value().fade;
  const FadeGains faded = cycle(monitor, 2, 12, -65, -65).value().fade;
  CHECK(strong.spread < 1);
  CHECK(strong.halo_db < 0);
  CHECK(faded.spread > 3);
  CHECK(faded.halo_db > 0);
}

}  // namespace rftrack
