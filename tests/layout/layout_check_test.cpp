#include "layout/layout_check.h"

#include <algorithm>
#include <random>

#include "analysis/simulation/random_site.h"
#include "analysis/simulation/simulator.h"
#include "base/error.h"
#include "support/catch.h"

namespace rftrack {
namespace {

using Ids = std::vector<int>;
using Alter = std::function<void(Column&)>;

/// Two seconds in which two people walk about.
LinkLevels levels_in(const Site& site, const Alter& alter = {}) {
  const Home home = make_home(site);
  Simulator simulator(home, make_scenario(home, {.name = "cold", .people = 2, .seconds = 2}));
  LinkLevels levels(site.node_count());
  for (Column column; simulator.next(column);) {
    if (alter) alter(column);
    levels.add(column);
  }
  return levels;
}

/// Changes every measurement to or from a node.
Alter on_links_of(int node, const std::function<int(int)>& change) {
  return [=](Column& column) {
    for (int rx = 0; rx < kMaxNodes; ++rx) {
      if ((rx == node || column.tx == node) && column.rss_dbm[rx] != kNotHeard)
        column.rss_dbm[rx] = static_cast<int8_t>(change(column.rss_dbm[rx]));
    }
  };
}

void swap_places(Site& site, int a, int b) {
  std::swap(site.nodes[a], site.nodes[b]);
  std::swap(site.nodes[a].id, site.nodes[b].id);
}

int farthest_from(const Site& site, int node) {
  const auto away_m = [&](const Node& other) {
    return distance(other.position_m, site.nodes[node].position_m);
  };
  return static_cast<int>(std::ranges::max_element(site.nodes, {}, away_m) - site.nodes.begin());
}

TEST_CASE("a link's level averages directions in decibels and channels as powers") {
  LinkLevels levels(3);
  const auto hear = [&](int tx, int rx, int channel, int8_t rss_dbm) {
    Column column{.tx = tx, .channel = channel};
    column.rss_dbm.fill(kNotHeard);
    column.rss_dbm[rx] = rss_dbm;
    levels.add(column);
  };
  hear(0, 1, 11, -48);
  hear(1, 0, 11, -52);
  CHECK(levels.level_dbm(0, 1).value_or(0) == Approx(-50));
  hear(0, 1, 26, -90);
  CHECK(levels.level_dbm(1, 0).value_or(0) == Approx(-53.01).margin(0.01));
  CHECK_FALSE(levels.level_dbm(0, 2));
  CHECK_FALSE(levels.level_dbm(1, 1));
}

TEST_CASE("a right layout is confirmed, and a swap in it is named and undone") {
  for (const Site& site : {random_site(12, 4, 60), random_house(16, 4, 70, 1), random_house(24, 4, 60, 2)}) {
    const LinkLevels levels = levels_in(site);
    const LayoutCheck right = check_layout(site, levels);
    CHECK(right.verdict == LayoutVerdict::kConfirmed);
    CHECK(right.corrections.empty());

    Site wrong = site;
    const int other = farthest_from(site, 0);
    swap_places(wrong, 0, other);
    const LayoutCheck check = check_layout(wrong, levels);
    CHECK(check.verdict == LayoutVerdict::kMisplaced);
    CHECK(check.misplaced_ids() == Ids{1, other + 1});
    CHECK_THAT(check.message,
               Catch::Matchers::EndsWith("1 and " + std::to_string(other + 1) + " are probably swapped."));
    CHECK(same_places(corrected_nodes(wrong, check), site.nodes));
  }
}

TEST_CASE("three nodes in each other's places, on two floors, are put back") {
  const Site site = random_house(24, 4, 60, 2);
  Site wrong = site;
  swap_places(wrong, 0, 13);
  swap_places(wrong, 0, farthest_from(site, 13));
  const LayoutCheck check = check_layout(wrong, levels_in(site));
  CHECK(check.corrections.size() == 3);
  CHECK_THAT(check.message, Catch::Matchers::EndsWith("in each other's places."));
  CHECK(same_places(corrected_nodes(wrong, check), site.nodes));
}

TEST_CASE("dongles that were plugged in at random are sorted out") {
  const Site site = random_house(20, 4, 80, 1);
  Site wrong = site;
  std::mt19937 random(1);
  for (int node = 1; node < site.node_count(); ++node)
    swap_places(wrong, node, static_cast<int>(random() % node));
  const LayoutCheck check = check_layout(wrong, levels_in(site));
  CHECK(check.corrections.size() >= 18);
  const std::vector<Node> corrected = corrected_nodes(wrong, check);
  CHECK(std::ranges::count_if(site.nodes, [&](const Node& node) { return corrected[node.id - 1] == node; }) >=
        15);
}

TEST_CASE("walls that are not drawn seldom get a node blamed") {
  int blamed = 0;
  for (uint64_t seed = 11; seed <= 18; ++seed) {
    Site site = random_house(20, 16, 80, 1, seed);
    const LinkLevels levels = levels_in(site);
    site.zones.clear();
    site.doors.clear();
    blamed += check_layout(site, levels).verdict == LayoutVerdict::kMisplaced;
  }
  CHECK(blamed <= 1);
}

TEST_CASE("a node with a mistyped coordinate or floor is found near its true place") {
  const Site site = random_house(24, 4, 60, 2);
  const LinkLevels levels = levels_in(site);
  Site mistyped = site;
  Site wrong_floor = site;
  mistyped.nodes[6].position_m.x += 20;
  wrong_floor.nodes[6].floor = 1 - site.nodes[6].floor;
  for (const Site& wrong : {mistyped, wrong_floor}) {
    const LayoutCheck check = check_layout(wrong, levels);
    REQUIRE(check.misplaced_ids() == Ids{7});
    CHECK_FALSE(check.corrections[0].place_of_id);
    CHECK(check.corrections[0].place.floor == site.nodes[6].floor);
    CHECK(distance(check.corrections[0].place.position_m, site.nodes[6].position_m) < 2.5);
  }
}

TEST_CASE("a weak, strong or dead dongle is not misplaced") {
  const Site site = random_site(12, 4, 60);
  for (const int gain_db : {-15, 10}) {
    const LinkLevels levels = levels_in(site, on_links_of(4, [=](int rss_dbm) { return rss_dbm + gain_db; }));
    CHECK(check_layout(site, levels).verdict == LayoutVerdict::kConfirmed);
  }
  const LayoutCheck check =
      check_layout(site, levels_in(site, on_links_of(4, [](int) { return kNotHeard; })));
  CHECK(check.verdict == LayoutVerdict::kConfirmed);
  CHECK(check.unchecked_ids == Ids{5});
}

TEST_CASE("levels that say nothing of distance confirm nothing and blame nobody") {
  const Site site = random_site(16, 1, 60);
  std::mt19937 random(1);
  for (const unsigned spread_db : {1, 5, 10, 20, 30}) {
    LinkLevels levels(site.node_count());
    for (int tx = 0; tx < site.node_count(); ++tx) {
      Column column{.tx = tx};
      for (int8_t& rss_dbm : column.rss_dbm)
        rss_dbm = static_cast<int8_t>(-50 - static_cast<int>(random() % spread_db));
      levels.add(column);
    }
    const LayoutCheck check = check_layout(site, levels);
    CHECK(check.verdict == LayoutVerdict::kUnconfirmed);
    CHECK(check.corrections.empty());
  }
}

TEST_CASE("too little to go on confirms nothing") {
  Site site = random_site(12, 4, 60);
  const LayoutCheck silent = check_layout(site, LinkLevels(12));
  CHECK(silent.verdict == LayoutVerdict::kUnconfirmed);
  CHECK(silent.unchecked_ids.size() == 12);
  CHECK(check_layout({}, LinkLevels(0)).verdict == LayoutVerdict::kUnconfirmed);
  CHECK_THROWS_AS(check_layout(site, LinkLevels(11)), Error);

  const LinkLevels levels = levels_in(site);
  for (Node& node : site.nodes) node.position_m = {};
  CHECK(check_layout(site, levels).verdict != LayoutVerdict::kConfirmed);
}

}  // namespace
}  // namespace rftrack
