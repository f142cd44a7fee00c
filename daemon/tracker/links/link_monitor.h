#pragma once

#include <span>
#include <vector>

#include "estimate/baseline.h"
#include "tracker/links/link_sample.h"

namespace rftrack {

/// Turns columns into link samples, and keeps each link's baseline, noise and fade level.
/// The baseline is a Kalman filter per link and channel, so it knows how far it may be off.
class LinkMonitor {
 public:
  /// `trusted` says that the baseline is of the site as it is now.
  LinkMonitor(const Site& site, Baseline baseline, bool trusted);

  /// The links that this transmission completes. Valid until the next call.
  std::span<const LinkSample> sample(const Column& column);
  /// How many more that column would have had, were all links alive that have ever been heard.
  int missing() const { return missing_; }

  /// How much the link of this sample has varied lately, beyond its noise.
  float recent_var_db2(const LinkSample& sample) const {
    return links_[sample.link].recent_var_db2 * sample.fade.spread;
  }

  /// Notes the change of the `index`th sample, less the mean that the model gives to everyone present.
  /// Where that mean is `model_db`, a share of it is the model's own error, which lasts too.
  void note_residual(int index, float residual_db, float model_db);

  /// Moves the baseline of the `index`th sample. `error_db` is what people do not account for, and
  /// `people_var_db2` how unsure their part is. Returns the variance that the error was held against.
  float follow(int index, float error_db, float people_var_db2);

  /// Whether links all over the site are further from the baseline than anything accounts for.
  bool site_has_changed() const;

  /// Forgets how sure the baseline was, so that the next few samples replace it.
  void forget_levels();

  const Baseline& baseline() const { return baseline_; }

 private:
  struct ChannelState {
    double seen_s = -1;               ///< Negative before the first sample.
    double kept_s = -1;               ///< Time of `kept_dbm[0]`.
    std::array<float, 2> kept_dbm{};  ///< Two earlier samples, newer first, to take steps from.
    uint8_t kept = 0;
    float baseline_var_db2 = 0;
    float noise_db2 = 0;
    float least_noise_db2 = 0;  ///< Follows `noise_db2` down at once, and up slowly.
    float noise_samples = 0;
    float power_mw = 0;
    float log_power = 0;
  };

  struct LinkState {
    std::array<ChannelState, kMaxChannels> channels;
    double seen_s = 0;
    float recent_var_db2 = 0;  ///< Recent mean square of the steps, over all channels.
    float square = 0;          ///< Recent mean square of what people's models leave of the changes,
    float lag_product = 0;     ///< and of its product with the sample that the step was taken from.
    float nis = 1;             ///< Normalised innovation squared: recent mean of error² over its variance.
  };

  /// What `follow` needs of a sample.
  struct Pending {
    std::array<Link, 2> directions;
    float link_dt_s = 0;
    float channel_dt_s = 0;
  };

  void add_sample(const Column& column, int rx, int8_t earlier_dbm);
  void take_step(ChannelState& state, double t_s, float level_dbm, LinkSample& sample) const;
  static FadeGains fade(LinkState& link, int channel, float level_dbm);

  int nodes_;
  Baseline baseline_;
  float given_var_db2_;
  std::vector<LinkState> links_;
  std::vector<Column> latest_;  ///< By sender, until the other direction of each link comes.
  float site_nis_ = 0;          ///< Over all links: moved furniture shifts many of them a little.
  int previous_tx_ = kMaxNodes;
  std::vector<LinkSample> samples_;
  int missing_ = 0;
  std::vector<Pending> pending_;
};

}  // namespace rftrack
