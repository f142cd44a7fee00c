#include "papers/filters/presence_detector.h"

#include <algorithm>

namespace rftrack::papers {
namespace {

/// Or one cycle if that is longer, so that every link has a say.
constexpr double kMemoryS = 1;
constexpr double kArrivalS = 0.3;
/// However slow the network, one cycle alone never says that someone has come or gone.
constexpr double kCyclesToDecide = 1.5;
/// A walker's step is measured over at least this long, however fast the links are sampled.
constexpr double kStrideS = 0.4;
/// Samples further apart than this say nothing about each other, unless the network is so slow that they
/// may be a link's successive ones on a channel.
constexpr double kStaleS = 5;
constexpr double kStaleCycles = 1.5 * kMaxChannels;
/// Agreeing links must outnumber chance by this many standard deviations.
constexpr double kSignificance = 3;

/// 1 if both values pass the threshold on the same side, -1 if on opposite sides.
int agreement(float a_db, float b_db, float threshold_db) {
  if (std::min(std::abs(a_db), std::abs(b_db)) < threshold_db) return 0;
  return a_db * b_db > 0 ? 1 : -1;
}

}  // namespace

PresenceDetector::PresenceDetector(const Site& site)
    : nodes_(site.node_count()),
      threshold_db_(static_cast<float>(site.filter_parameters.presence.change_db)),
      link_share_(site.filter_parameters.presence.link_share / site.tracker.sensitivity),
      exit_timeout_s_(site.tracker.exit_timeout_s),
      directions_(nodes_) {}

void PresenceDetector::step(const Observation& observation, double cycle_s) {
  const double memory_s = std::max(kMemoryS, cycle_s);
  const double dt_s = std::clamp(observation.t_s - t_s_, 0.0, memory_s);
  t_s_ = observation.t_s;
  const double kept = std::exp(-dt_s / memory_s);
  pairs_ *= kept;
  changed_ *= kept;
  moving_ *= kept;
  chance_ *= kept;
  count(observation, std::max(kStaleS, kStaleCycles * cycle_s));
  decide(dt_s, cycle_s);
}

void PresenceDetector::count(const Observation& observation, double stale_s) {
  constexpr float kOneOverRootTwo = 0.7071F;
  for (int rx = 0; rx < nodes_; ++rx) {
    if (!observation.has(rx)) continue;
    Direction& own = directions_[observation.link(rx)];
    own.t_s = t_s_;
    own.change_db = observation.change_db[rx];
    own.step_db = t_s_ - own.earlier_t_s < stale_s ? kOneOverRootTwo * (own.change_db - own.earlier_db) : 0;
    if (t_s_ - own.earlier_t_s > kStrideS) {
      own.earlier_t_s = t_s_;
      own.earlier_db = own.change_db;
    }
    // A pair is counted once, when its second direction arrives.
    const Direction& back = directions_[{rx, observation.tx, observation.channel}];
    if (rx > observation.tx || t_s_ - back.t_s > stale_s) continue;
    const int steps_agree = agreement(own.step_db, back.step_db, threshold_db_);
    // Chance is judged from the steps, which an error in the baseline does not touch.
    const int by_chance = steps_agree < 0 ? 1 : 0;
    pairs_ += 1;
    changed_ += (agreement(own.change_db, back.change_db, threshold_db_) > 0 ? 1 : 0) - by_chance;
    moving_ += steps_agree;
    chance_ += by_chance;
  }
}

void PresenceDetector::decide(double dt_s, double cycle_s) {
  // The sums fade, which halves their variance, and each is a difference of two counts, which doubles it.
  const double needed = link_share_ * pairs_ + kSignificance * std::sqrt(chance_ + 1);
  still_for_s_ = present_ && moving_ < needed / 2 ? still_for_s_ + dt_s : 0;
  const bool contrary = present_ ? changed_ < needed / 2 : changed_ > needed;
  contrary_s_ = contrary ? contrary_s_ + dt_s : 0;
  if (contrary_s_ <= std::max(present_ ? exit_timeout_s_ : kArrivalS, kCyclesToDecide * cycle_s)) return;
  present_ = !present_;
  contrary_s_ = 0;
}

void PresenceDetector::reset() {
  pairs_ = changed_ = moving_ = chance_ = contrary_s_ = still_for_s_ = 0;
  present_ = false;
}

}  // namespace rftrack::papers
