#pragma once

#include <functional>

#include "analysis/scoring.h"
#include "analysis/simulation/simulator.h"
#include "engine/engine.h"

namespace rftrack {

/// Small, so that minutes of it take a moment to track.
inline Home small_home(uint64_t seed = 1, int nodes = 12, int channels = 4) {
  Home home = make_home(random_site(nodes, channels, 35, seed), Setting::kFurnished, seed);
  home.site.tracker.learn = false;
  return home;
}

/// A place given as shares of the way across the home.
inline Point spot(const Home& home, double across, double up) {
  const auto [low, high] = home.site.bounds_m();
  return {std::lerp(low.x, high.x, across), std::lerp(low.y, high.y, up)};
}

/// Feeds an engine until `until_s`, and adds what it reports, ten times a second, to `track`.
inline void play(Simulator& simulator, Engine& engine, Track& track, double until_s = 1e9,
                 const std::function<void(Column&)>& alter = {}) {
  double due_s = 0;
  for (Column column; column.now_s < until_s && simulator.next(column);) {
    if (alter) alter(column);
    engine.step(column);
    if (column.now_s < due_s) continue;
    due_s = column.now_s + 0.09;
    append_people(track, column.now_s, engine.people());
  }
}

inline Track play(const Home& home, const Scenario& scenario, const Knowledge& known = {}) {
  Simulator simulator(home, scenario);
  Engine engine(home.site, known);
  Track track;
  play(simulator, engine, track);
  return track;
}

}  // namespace rftrack
