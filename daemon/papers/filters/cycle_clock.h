#pragma once

#include <array>
#include <optional>

namespace rftrack::papers {

/// The time by which the papers' filters run. Their motion models and image filters take it that a person
/// moves little during one cycle, and diverge if a cycle takes seconds. So this clock keeps filter time on a
/// fast network, and on a slow one runs just slowly enough for a cycle to last `kLongestCycleS`.
class CycleClock {
 public:
  /// A cycle of 64 nodes at the usual 2.9 ms is within it.
  static constexpr double kLongestCycleS = 0.2;

  explicit CycleClock(int nodes) : nodes_(nodes) {}

  /// Takes the filter time of each transmission, in order.
  void step(double t_s);

  /// What this clock shows at a filter time that is not before the last transmission.
  double reading_s(double t_s) const { return t_s - behind_s_ - (1 - rate()) * (t_s - t_s_); }

  /// Its seconds in one second of filter time: at most 1.
  double rate() const { return cycle_s_ > kLongestCycleS ? kLongestCycleS / cycle_s_ : 1; }

  /// How long one transmission from each node takes, in filter time. 0 until that has been seen.
  double cycle_s() const { return cycle_s_; }

 private:
  int nodes_;
  double t_s_ = 0;
  double behind_s_ = 0;
  double cycle_s_ = 0;
  int transmissions_ = 0;  ///< In this cycle.
  std::optional<double> cycle_start_s_;
  std::array<double, 2> last_cycles_s_{};
};

}  // namespace rftrack::papers
