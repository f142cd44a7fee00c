#include "papers/filters/online_baseline.h"

#include <algorithm>
#include <limits>

namespace rftrack::papers {
namespace {

/// A level is known from this many samples on.
constexpr float kKnownSamples = 4;
constexpr float kMaxSamples = 1000;
/// A disturbance pulls on a known level no harder than this, so the level is nearer a median than a mean.
constexpr float kMaxPullDb = 1.5F;
constexpr double kMaxGain = 0.25;

}  // namespace

OnlineBaseline::OnlineBaseline(const Site& site, const Knowledge& known)
    : nodes_(site.nodes),
      parameters_(site.filter_parameters.baseline),
      levels_(known.baseline ? *known.baseline : Baseline(site)),
      heard_at_s_(site.node_count()),
      calibrating_(true) {
  for_each_link(site.node_count(), [&](Link link) {
    float& samples = levels_.level(link).samples;
    if (samples == 0) return;
    samples = known.baseline_is_current ? kMaxSamples : kKnownSamples;
    calibrating_ = false;
  });
}

Observation OnlineBaseline::subtract(const Column& column) const {
  Observation observation{.t_s = column.t_s, .tx = column.tx, .channel = column.channel};
  for (int rx = 0; rx < static_cast<int>(nodes_.size()); ++rx) {
    const Baseline::Level& level = levels_.level(observation.link(rx));
    const bool usable = column.rss_dbm[rx] != kNotHeard && level.samples >= kKnownSamples;
    observation.change_db[rx] = usable ? static_cast<float>(column.rss_dbm[rx]) - level.mean_dbm
                                       : std::numeric_limits<float>::quiet_NaN();
  }
  return observation;
}

void OnlineBaseline::follow(const Column& column, bool occupied, std::span<const Person> people,
                            double clock_rate) {
  const double time_constant_s = occupied ? parameters_.occupied_s / clock_rate : parameters_.empty_s;
  const Point tx_m = nodes_[column.tx].position_m;
  for (int rx = 0; rx < static_cast<int>(nodes_.size()); ++rx) {
    if (rx == column.tx || column.rss_dbm[rx] == kNotHeard) continue;
    const Link link{column.tx, rx, column.channel};
    Baseline::Level& level = levels_.level(link);
    const double waited_s = column.t_s - std::exchange(heard_at_s_[link], column.t_s);
    const bool known = level.samples >= kKnownSamples;
    if (calibrating_)
      known_share_ += ((known ? 1 : 0) - known_share_) / (2.0 * nodes_.size() * nodes_.size());

    float error_db = static_cast<float>(column.rss_dbm[rx]) - level.mean_dbm;
    if (known) {
      const auto near = [&](const Person& person) {
        return excess_path_m(tx_m, nodes_[rx].position_m, person.position_m) < parameters_.clearance_m;
      };
      if (occupied && std::any_of(people.begin(), people.end(), near)) continue;
      error_db = std::clamp(error_db, -kMaxPullDb, kMaxPullDb);
    }
    level.samples = std::min(level.samples + 1, kMaxSamples);
    const double least_gain = std::min(waited_s / time_constant_s, kMaxGain);
    level.mean_dbm += static_cast<float>(std::max<double>(1 / level.samples, least_gain)) * error_db;
  }
  calibrating_ = calibrating_ && known_share_ < 0.7;
}

void OnlineBaseline::reset() {
  for_each_link(static_cast<int>(nodes_.size()), [&](Link link) { levels_.level(link) = {}; });
  known_share_ = 0;
  calibrating_ = true;
}

}  // namespace rftrack::papers
