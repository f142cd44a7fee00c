#pragma once

#include <vector>

#include "analysis/simulation/home.h"
#include "analysis/simulation/multipath.h"
#include "analysis/simulation/scenario.h"
#include "input/column.h"

namespace rftrack {

/// Plays a scenario in a synthetic home, one transmission at a time. The same seeds give the same RSS.
///
///     const Home home = make_home(random_site());
///     Simulator simulator(home, make_scenario(home, {.name = "evening"}));
///     for (Column column; simulator.next(column);) engine.step(column);
class Simulator {
 public:
  /// `seed` is for noise, drift and loss.
  Simulator(Home home, Scenario scenario, uint64_t seed = 1);

  /// The next transmission, with the holes that lost frames would leave. False once the scenario is over.
  bool next(Column& column);

  /// Node slots from the start to the last transmission, which is what a frame's counter counts.
  uint64_t slot() const { return slot_; }
  /// Whether the base station heard the last transmission.
  bool reported() const { return reported_; }

  const Home& home() const { return home_; }
  const Scenario& scenario() const { return scenario_; }

 private:
  /// What becomes of a node's next transmission.
  enum class Fate : uint8_t { kReported, kLost, kSilent };

  /// What one node hears of another on one channel, until something moves.
  struct Reception {
    float level_dbm;
    float noise_db;
  };

  double slot_time_s(uint64_t cycle, int node) const;
  Fate draw_fate(int node, double t_s);
  /// The scenario's visits, then its neighbours, then its dogs.
  const Visit& visit_at(size_t index) const;
  void update_world(double t_s);
  void move_bodies(double t_s);
  void drift();
  void wander();
  const Reception* receptions(int tx, int hop);

  Home home_;
  Scenario scenario_;
  Multipath multipath_;
  SeededRandom random_;
  int nodes_;
  int slots_;  ///< In a cycle: the highest id.

  uint64_t cycle_ = 0;
  int next_tx_ = 0;
  uint64_t slot_ = 0;
  bool reported_ = false;
  std::vector<Fate> fates_;

  std::vector<size_t> near_visits_;  ///< Those that overlap this second.
  std::vector<Body> bodies_;
  size_t next_move_ = 0;
  double next_second_s_ = 0;
  double next_drift_s_ = 0;
  double next_wander_s_ = 0;

  std::vector<float> gain_db_;      ///< By node.
  std::vector<float> drift_db_;     ///< By node.
  std::vector<double> detune_rad_;  ///< By piece of furniture.
  std::vector<float> wander_db_;    ///< By hop and link, if links wander.
  std::vector<float> wander_scale_db_;
  std::vector<float> noise_;  ///< Draws of unit spread, to pick from.

  uint64_t world_version_ = 1;
  std::vector<uint64_t> versions_;     ///< By hop and sender: the world that `receptions_` is of.
  std::vector<Reception> receptions_;  ///< By hop, sender and receiver.
};

/// Every column of a scenario. An hour takes 110 MB.
std::vector<Column> simulate_columns(const Home& home, const Scenario& scenario, uint64_t seed = 1);

}  // namespace rftrack
