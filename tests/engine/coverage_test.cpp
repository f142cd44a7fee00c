#include "engine/coverage.h"

#include <functional>
#include <random>

#include "support/catch.h"

namespace rftrack {
namespace {

using Hears = std::function<bool(const Column& column, int rx)>;

/// When the coverage is first too little, in a minute of a network that hops over 16 channels.
std::optional<double> first_blind_s(int nodes, double slot_s, const Hears& hears,
                                    const Baseline* baseline = nullptr) {
  Coverage coverage(nodes, baseline);
  for (int slot = 0; slot * slot_s < 60; ++slot) {
    Column column{
        .t_s = slot * slot_s, .tx = slot % nodes, .channel = kFirstChannel + slot / nodes % kMaxChannels};
    for (int rx = 0; rx < nodes; ++rx)
      column.rss_dbm[rx] = rx != column.tx && hears(column, rx) ? -60 : kNotHeard;
    coverage.add(column);
    if (!coverage.is_enough()) return column.t_s;
  }
  return std::nullopt;
}

/// From `cut_s` on, only the first `left` nodes have power.
Hears power_cut(double cut_s, int left) {
  return [=](const Column& column, int rx) { return column.t_s < cut_s || std::max(column.tx, rx) < left; };
}

TEST_CASE("the loss of most nodes is noticed in about a second, and within ten on a slow network") {
  CHECK(first_blind_s(20, 0.0029, power_cut(30, 9)).value_or(0) == Approx(31).margin(0.1));
  CHECK(first_blind_s(64, 0.0029, power_cut(30, 20)).value_or(0) == Approx(31.2).margin(0.3));
  CHECK(first_blind_s(20, 0.1, power_cut(30, 2)).value_or(0) == Approx(37).margin(3));
}

TEST_CASE("half of the nodes, heavy loss, jammed channels and links out of reach leave enough") {
  std::mt19937 random(1);
  CHECK_FALSE(first_blind_s(20, 0.0029, power_cut(30, 10)).has_value());
  CHECK_FALSE(first_blind_s(20, 0.0029, [&](const Column&, int) { return random() % 10 == 0; }).has_value());
  CHECK_FALSE(
      first_blind_s(64, 0.01, [](const Column& column, int) { return column.channel > 15; }).has_value());
  CHECK_FALSE(first_blind_s(64, 0.0029, [](const Column& column, int rx) {
                return std::abs(column.tx - rx) <= 4;
              }).has_value());
}

TEST_CASE("a baseline shows that nodes are missing which were never heard in this run") {
  Site site;
  for (int id = 1; id <= 20; ++id) site.nodes.push_back({.id = id});
  Baseline baseline(site);
  for (int tx = 0; tx < site.node_count(); ++tx) {
    for (int rx = 0; rx < tx; ++rx) baseline.level({tx, rx, kFirstChannel}) = {-60, 10};
  }
  CHECK_FALSE(first_blind_s(20, 0.0029, power_cut(0, 7)).has_value());
  CHECK(first_blind_s(20, 0.0029, power_cut(0, 7), &baseline).has_value());
}

}  // namespace
}  // namespace rftrack
