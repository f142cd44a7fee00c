#include "papers/filters/cycle_clock.h"

#include <algorithm>

namespace rftrack::papers {

void CycleClock::step(double t_s) {
  behind_s_ += (1 - rate()) * (t_s - t_s_);
  t_s_ = t_s;
  if (!cycle_start_s_) cycle_start_s_ = t_s;
  if (transmissions_++ < nodes_) return;

  // The median of three, since one long cycle is an outage and one short one a burst.
  const double took_s = t_s - *cycle_start_s_;
  if (cycle_s_ == 0) last_cycles_s_ = {took_s, took_s};
  const auto [shorter_s, longer_s] = std::minmax(last_cycles_s_[0], last_cycles_s_[1]);
  cycle_s_ = std::clamp(took_s, shorter_s, longer_s);
  last_cycles_s_ = {last_cycles_s_[1], took_s};
  cycle_start_s_ = t_s;
  transmissions_ = 1;
}

}  // namespace rftrack::papers
