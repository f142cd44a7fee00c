#include "papers/experiments/open_room.h"

namespace rftrack::papers {
namespace {

// The papers give no trajectory. These follow their description of the walks: about half of the time is spent
// standing, a few seconds at a time, and speed changes only briefly.
constexpr int kMarksPerSide = 4;
constexpr double kStandS = 4;
constexpr double kSpeedMS = 0.6;
constexpr double kSpeedUpS = 0.6;

struct Mark {
  int column;
  int row;
};

Point position_of(Mark mark, Box site_m) {
  const Point size_m = site_m.high - site_m.low;
  return site_m.low +
         (1.0 / (kMarksPerSide + 1)) * Point{(mark.column + 1) * size_m.x, (mark.row + 1) * size_m.y};
}

Mark neighbour_of(Mark mark, Random& random) {
  std::uniform_int_distribution<int> step(-1, 1);
  const auto inside = [](int index) { return index >= 0 && index < kMarksPerSide; };
  for (;;) {
    const Mark next{mark.column + step(random), mark.row + step(random)};
    if (inside(next.column) && inside(next.row) && (next.column != mark.column || next.row != mark.row))
      return next;
  }
}

/// Distance covered `t_s` after starting to speed up, by someone who never slows down.
double covered_m(double t_s) {
  if (t_s <= 0) return 0;
  return t_s < kSpeedUpS ? kSpeedMS * t_s * t_s / (2 * kSpeedUpS) : kSpeedMS * (t_s - kSpeedUpS / 2);
}

}  // namespace

Site open_room(int channels) {
  Site site;
  const auto add_side = [&](Point first_m, Point step_m) {
    for (int node = 0; node < 5; ++node)
      site.nodes.push_back({site.node_count() + 1, first_m + node * step_m});
  };
  add_side({2.02, 0}, {1.4, 0});
  add_side({9.58, 1.79}, {0, 1.05});
  add_side({7.62, 7.82}, {-1.4, 0});
  add_side({0, 5.99}, {0, -1.05});
  for (int channel = 0; channel < channels; ++channel)
    site.network.channels.push_back(kFirstChannel + channel);
  return site;
}

std::vector<TimedPoint> walk_between_marks(const Site& site, double seconds, Random& random) {
  const Box site_m = site.bounds_m();
  const double slot_s = site.network.slot_ms / 1000;
  std::vector<TimedPoint> path;
  const auto now_s = [&] { return static_cast<double>(path.size()) * slot_s; };
  for (Mark from{1, 1}; now_s() < seconds;) {
    const Mark to = neighbour_of(from, random);
    const Point start_m = position_of(from, site_m);
    const Point leg_m = position_of(to, site_m) - start_m;
    const double leave_s = now_s() + kStandS;
    const double brake_s = leave_s + norm(leg_m) / kSpeedMS;
    while (now_s() < std::min(brake_s + kSpeedUpS, seconds)) {
      const double done_m = covered_m(now_s() - leave_s) - covered_m(now_s() - brake_s);
      path.push_back({now_s(), start_m + done_m / norm(leg_m) * leg_m});
    }
    from = to;
  }
  return path;
}

std::vector<Observation> observe(const Site& site, const LinkModel& model, std::span<const TimedPoint> path,
                                 Random& random) {
  const std::vector<int>& channels = site.network.channels;
  const size_t nodes = site.nodes.size();
  std::normal_distribution<double> normal;
  std::vector<Observation> observations(path.size());
  for (size_t slot = 0; slot < path.size(); ++slot) {
    Observation& observation = observations[slot];
    observation = {path[slot].t_s, static_cast<int>(slot % nodes), channels[slot / nodes % channels.size()]};
    for (int rx = 0; rx < site.node_count(); ++rx) {
      if (rx == observation.tx) continue;
      const LinkResponse response = model.response(observation.link(rx), path[slot].position_m);
      observation.change_db[rx] =
          static_cast<float>(response.mean_db + std::sqrt(response.var_db2) * normal(random));
    }
  }
  return observations;
}

}  // namespace rftrack::papers
