#include "tracker/links/link_monitor.h"

#include <algorithm>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.links;

/// The weight of a new value in a running mean.
float weight(float dt_s, float memory_s) {
  return std::min(dt_s / memory_s, 0.3F);
}

}  // namespace

LinkMonitor::LinkMonitor(const Site& site, Baseline baseline, bool trusted)
    : nodes_(site.node_count()),
      baseline_(std::move(baseline)),
      given_var_db2_(trusted ? tuned.current_baseline_var_db2 : tuned.saved_baseline_var_db2),
      links_(link_count(nodes_)),
      latest_(nodes_, Column{.channel = 0}) {
  samples_.reserve(nodes_);
  pending_.reserve(nodes_);
}

std::span<const LinkSample> LinkMonitor::sample(const Column& column) {
  samples_.clear();
  pending_.clear();
  missing_ = 0;
  if (column.tx <= previous_tx_) {
    for (Column& earlier : latest_) earlier.channel = 0;
  }
  previous_tx_ = column.tx;
  for (int rx = 0; rx < column.tx; ++rx) {
    const Column& earlier = latest_[rx];
    add_sample(column, rx, earlier.channel == column.channel ? earlier.rss_dbm[column.tx] : kNotHeard);
  }
  latest_[column.tx] = column;
  return samples_;
}

void LinkMonitor::add_sample(const Column& column, int rx, int8_t earlier_dbm) {
  const std::array<int8_t, 2> heard_dbm{column.rss_dbm[rx], earlier_dbm};
  const std::array<Link, 2> directions{{{column.tx, rx, column.channel}, {rx, column.tx, column.channel}}};
  const std::array<Baseline::Level*, 2> levels{&baseline_.level(directions[0]),
                                               &baseline_.level(directions[1])};
  if (heard_dbm[0] == kNotHeard && heard_dbm[1] == kNotHeard) {
    if (levels[0]->samples > 0 || levels[1]->samples > 0) ++missing_;
    return;
  }
  LinkSample sample{.link = static_cast<uint16_t>(link_index(column.tx, rx)),
                    .channel = static_cast<uint8_t>(column.channel - kFirstChannel)};
  LinkState& link = links_[sample.link];
  ChannelState& state = link.channels[sample.channel];

  std::array<float, 2> change_db{};
  int count = 0;
  for (int way = 0; way < 2; ++way) {
    if (heard_dbm[way] == kNotHeard || levels[way]->samples == 0) continue;
    change_db[count++] = heard_dbm[way] - levels[way]->mean_dbm;
  }
  const float mean_change_db = count == 0 ? 0 : (change_db[0] + change_db[1]) / count;
  for (int way = 0; way < 2; ++way) {
    if (heard_dbm[way] != kNotHeard && levels[way]->samples == 0)
      *levels[way] = {heard_dbm[way] - mean_change_db, 1};
  }
  if (state.seen_s < 0) {
    state = {.seen_s = column.t_s,
             .baseline_var_db2 = count > 0 ? given_var_db2_ : tuned.first_baseline_var_db2,
             .noise_db2 = tuned.first_noise_db2,
             .least_noise_db2 = tuned.first_noise_db2,
             .noise_samples = 3};
  }
  if (count == 0) return;

  const auto dt_s = static_cast<float>(column.t_s - state.seen_s);
  if (count == 2) {
    // A body acts on both directions alike, so their difference is noise, whoever is there.
    const float half_db = (change_db[0] - change_db[1]) / 2;
    state.noise_samples = std::min(state.noise_samples + 1, tuned.noise_memory_samples);
    state.noise_db2 +=
        (std::min(half_db * half_db, 6 * state.noise_db2 + 0.5F) - state.noise_db2) / state.noise_samples;
    // In a slow network the two are measured a while apart, and a walker does make them differ.
    state.least_noise_db2 =
        state.noise_samples < tuned.noise_memory_samples / 2
            ? state.noise_db2
            : std::min(state.noise_db2,
                       state.least_noise_db2 +
                           dt_s / tuned.noise_rise_s * (state.least_noise_db2 + tuned.first_noise_db2));
    const float pull =
        std::max(weight(dt_s, tuned.direction_memory_s), 1 / (levels[0]->samples + levels[1]->samples));
    levels[0]->mean_dbm += pull * half_db;
    levels[1]->mean_dbm -= pull * half_db;
  }
  state.baseline_var_db2 =
      std::min(state.baseline_var_db2 + tuned.drift_db2_per_s * dt_s, tuned.max_baseline_var_db2);

  const float level_dbm = (levels[0]->mean_dbm + levels[1]->mean_dbm) /
                          (levels[0]->samples > 0 && levels[1]->samples > 0 ? 2.0F : 1.0F);
  sample.change_db = std::clamp(mean_change_db, -tuned.max_change_db, tuned.max_change_db);
  sample.noise_db2 =
      tuned.noise_floor_db2 +
      std::min(state.noise_db2, tuned.most_noise_ratio * state.least_noise_db2 + tuned.noise_floor_db2) * 2 /
          count;
  sample.baseline_var_db2 = state.baseline_var_db2;
  sample.fade = fade(link, sample.channel, level_dbm);
  take_step(state, column.t_s, level_dbm + mean_change_db, sample);

  const auto link_dt_s = static_cast<float>(column.t_s - link.seen_s);
  if (sample.has_step) {
    const float square_db2 = std::max(sample.step_db * sample.step_db / 2 - sample.noise_db2, 0.0F);
    link.recent_var_db2 += weight(link_dt_s, tuned.recent_var_memory_s) *
                           (square_db2 / sample.fade.spread - link.recent_var_db2);
  }
  const float correlation = link.lag_product / (link.square + tuned.lasting_floor_db2);
  // It takes several channels to measure that within a second.
  const float channels = dt_s / (link_dt_s + 1e-6F);
  sample.lasting_share = sample.has_step
                             ? std::clamp((channels - 1) / 3, 0.0F, 1.0F) *
                                   std::clamp((correlation - tuned.walker_correlation) /
                                                  (tuned.lasting_correlation - tuned.walker_correlation),
                                              0.0F, 1.0F)
                             : 0;
  link.seen_s = state.seen_s = column.t_s;
  samples_.push_back(sample);
  pending_.push_back({directions, link_dt_s, dt_s});
}

void LinkMonitor::take_step(ChannelState& state, double t_s, float level_dbm, LinkSample& sample) const {
  // A network with few channels comes round too soon for a body to have moved, so samples are kept a while.
  if (t_s - state.kept_s > tuned.max_step_age_s) state.kept = 0;
  if (state.kept == 0 || t_s - state.kept_s > tuned.min_step_age_s) {
    state.kept_dbm = {level_dbm, state.kept_dbm[0]};
    state.kept_s = t_s;
    state.kept = std::min(state.kept + 1, 2);
  }
  sample.has_step = state.kept == 2;
  if (sample.has_step)
    sample.step_db = std::clamp(level_dbm - state.kept_dbm[1], -tuned.max_change_db, tuned.max_change_db);
}

FadeGains LinkMonitor::fade(LinkState& link, int channel, float level_dbm) {
  link.channels[channel].log_power = level_dbm * std::log(10.0F) / 10;
  const float power_mw = link.channels[channel].power_mw = std::exp(link.channels[channel].log_power);
  float sum_of_logs = 0;
  float sum_mw = 0;
  int heard = 0;
  for (const ChannelState& state : link.channels) {
    sum_mw += state.power_mw;
    sum_of_logs += state.log_power;
    heard += state.power_mw > 0 ? 1 : 0;
  }
  if (heard < 2) return FadeGains::typical();
  // Few channels understate the roughness, and measure it poorly.
  const float roughness = std::max(std::log(sum_mw / heard) - sum_of_logs / heard, 0.0F);
  return FadeGains::at(sum_mw / heard / power_mw, (roughness * heard + tuning.model.usual_roughness) / heard);
}

void LinkMonitor::note_residual(int index, float residual_db, float model_db) {
  const LinkSample& sample = samples_[index];
  if (!sample.has_step) return;
  LinkState& link = links_[sample.link];
  const float earlier_db = residual_db - sample.step_db;
  const float square_db2 = (residual_db * residual_db + earlier_db * earlier_db) / 2;
  // No one channel counts for much, however deep its fade.
  const float scale = 1 / (sample.fade.spread + square_db2 / tuned.lasting_limit_db2);
  const float share = std::min(pending_[index].link_dt_s / tuned.lasting_memory_s, 0.15F);
  link.square += share * (scale * (square_db2 + tuned.model_error_share * model_db * model_db) - link.square);
  link.lag_product += share * (scale * residual_db * earlier_db - link.lag_product);
}

float LinkMonitor::follow(int index, float error_db, float people_var_db2) {
  const LinkSample& sample = samples_[index];
  const Pending& pending = pending_[index];
  LinkState& link = links_[sample.link];
  float& var_db2 = link.channels[sample.channel].baseline_var_db2;

  // A link that has varied lately has someone near it, tracked or not.
  const float people_db2 = std::max(people_var_db2, recent_var_db2(sample));
  const float expected_db2 = var_db2 + sample.noise_db2 + people_db2;

  // Errors that stay large on a link's channels mean that something has moved for good.
  // A sample that fits the empty site does not count as an error. Otherwise a track whose person has left
  // would shift the baseline to match its own prediction, and then never end.
  const float misfit_db2 = std::min(error_db * error_db, sample.change_db * sample.change_db);
  const float nis = misfit_db2 / expected_db2;
  // With few channels to agree, it takes longer to tell that from someone lingering.
  const float memory_s =
      tuned.nis_memory_s *
      std::sqrt(std::clamp(kMaxChannels * pending.link_dt_s / (pending.channel_dt_s + 1e-6F), 1.0F, 16.0F));
  link.nis += weight(pending.link_dt_s, memory_s) * (std::min(nis, tuned.max_nis) - link.nis);
  site_nis_ += weight(pending.link_dt_s, tuned.nis_memory_s) / links_.size() *
               (std::min(nis, tuned.max_nis) - site_nis_);
  const float excess = std::max(link.nis - tuned.link_nis_limit, 0.0F) +
                       tuned.site_nis_weight * std::max(site_nis_ - tuned.site_nis_limit, 0.0F);
  // A link that is seldom measured shows too little of a walker's steps to tell them from such a change.
  const float growth = tuned.baseline_var_growth_per_s * std::min(pending.channel_dt_s, 1.0F) * excess *
                       std::min(tuned.slow_link_s / (pending.link_dt_s + 1e-6F), 1.0F);
  const float added_db2 = std::min(growth * misfit_db2, tuned.max_baseline_var_db2 - var_db2);
  var_db2 += added_db2;

  const float total_db2 = expected_db2 + added_db2;
  const float outlier = std::max((kTailDegrees + error_db * error_db / total_db2) / (kTailDegrees + 1), 1.0F);
  const float repeats = std::max(tuned.effect_lasts_s / (pending.channel_dt_s + 1e-3F) - 1, 0.0F);
  const float gain = var_db2 / (var_db2 + (total_db2 - var_db2 + repeats * people_db2) * outlier);
  var_db2 *= 1 - gain;
  for (const Link& direction : pending.directions) {
    Baseline::Level& level = baseline_.level(direction);
    if (level.samples > 0) level = {level.mean_dbm + gain * error_db, std::min(level.samples + 1, 1000.0F)};
  }
  return total_db2;
}

bool LinkMonitor::site_has_changed() const {
  return site_nis_ > tuned.site_change_nis;
}

void LinkMonitor::forget_levels() {
  for (LinkState& link : links_) {
    for (ChannelState& state : link.channels) state.baseline_var_db2 = tuned.max_baseline_var_db2;
  }
  given_var_db2_ = tuned.max_baseline_var_db2;
}

}  // namespace rftrack
