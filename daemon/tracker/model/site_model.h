#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "estimate/baseline.h"
#include "estimate/link_model.h"
#include "estimate/stored_model.h"
#include "input/column.h"
#include "tracker/model/untrained_model.h"

namespace rftrack {

/// How a channel's fade level scales a link's maps. Where paths cancel, a body moves the RSS further,
/// and mostly upward.
struct FadeGains {
  float halo_db = 0;
  float spread = 1;
  // Further factors for untrained maps. Learned ones hold their like already.
  float untrained_shadow = 1;
  float untrained_spread = 1;

  /// `power_ratio` is the link's mean power over all channels, divided by its power on this one.
  /// `roughness` is the logarithm of the ratio of its arithmetic to its geometric mean power. It is near 0
  /// where the direct path outweighs all others, and a body then casts a deeper shadow and reflects less.
  static FadeGains at(float power_ratio, std::optional<float> roughness = std::nullopt);
  /// For a link that is heard on one channel only.
  static FadeGains typical();
};

/// What a person does to one link on one channel: the centre and squared scale of a Student-t.
struct Effect {
  float mean_db = 0;
  float spread_db2 = 0;
};

/// The model of kind `auto`: maps over the floor for each link (docs/tracking.md). At a place p,
///     mean = mean_map(p) + fade.halo_db * halo_map(p),   spread = fade.spread * gain * spread_map(p).
/// Maps hold a byte per cell, so that those of a home stay in the processor's cache.
/// Links are numbered by `link_index`, and channels from 0.
class SiteModel : public LinkModel {
 public:
  static constexpr std::string_view kKind = "auto";
  static constexpr int kVersion = 2;
  static constexpr float kMeanDbPerCode = 0.125F;
  static constexpr float kHaloPerCode = 1.0F / 255;
  static constexpr float kShadowPerCode = 1.0F / 64;
  static constexpr float kSpreadDbPerCode = 0.025F;  ///< The code is of the spread's square root.
  static constexpr float kMinSpreadGain = 0.2F;
  static constexpr float kMaxSpreadGain = 8;
  /// In place of a channel: the mean map for channels that have none of their own.
  static constexpr int kAnyChannel = kMaxChannels;

  enum class Training : uint8_t { kNone, kSelf, kGuided };

  /// Untrained.
  explicit SiteModel(const Site& site);
  /// Links without an entry are untrained. Throws DamagedModelError.
  SiteModel(const Site& site, const StoredModel& stored);
  /// Tabulates a model of another kind.
  SiteModel(const Site& site, const LinkModel& other);

  StoredModel store() const;

  std::string_view kind() const override { return kKind; }
  LinkResponse response(Link link, Point person_m) const override;
  double empty_var_db2(Link link) const override;
  void responses(Link link, std::span<const float> x_m, std::span<const float> y_m, std::span<float> mean_db,
                 std::span<float> var_db2) const override;

  const SiteGrid& grid() const { return grid_; }
  int links() const { return static_cast<int>(links_.size()); }
  /// That of the best-trained link.
  Training training() const { return training_; }
  Training training(int link) const { return links_[link].training; }
  /// The share of the links that have `training()`.
  float trained_share() const { return trained_share_; }
  /// The empty level of a link when it was learned, if that is known.
  std::optional<float> level_dbm(int link, int channel) const;

  Effect effect(int link, int channel, FadeGains fade, const Stencil& at) const;
  Effect untrained_effect(int link, FadeGains fade, const Stencil& at) const;
  /// The shadow that a body at `at` casts on the direct path, beside the usual one in the middle of a link.
  float shadow(int link, const Stencil& at) const {
    return at.read(links_[link].shadow.data()) * kShadowPerCode;
  }

  const int8_t* mean_codes(int link, int channel) const;
  const uint8_t* halo_codes(int link) const { return links_[link].halo.data(); }
  const uint8_t* spread_codes(int link) const { return links_[link].spread.data(); }
  const int8_t* shadow_codes(int link) const { return links_[link].shadow.data(); }
  const uint8_t* untrained_spread_codes(int link) const { return links_[link].untrained_spread.data(); }
  float spread_gain(int link, int channel) const { return links_[link].spread_gain[channel]; }

  /// The log-likelihood per sample that each cell gains from the untrained model's own error. Reflections
  /// that the model lacks fit best near walls and nodes, and where many links cross, and would pull tracks
  /// there.
  const std::vector<float>& bias() const { return bias_; }
  const UntrainedModel& untrained() const { return *untrained_; }

  /// From 0 where a body would disturb no link, to 1 where it disturbs enough to be told from their noise.
  float visibility(const Stencil& at) const { return at.read(visibility_.data()); }

  /// Seconds of training that were spent near each cell.
  const std::vector<float>& visited_s() const { return visited_s_; }

  // For training. Different links may be set from different threads.

  /// Whether there is room for a mean map per channel, and not just one per link.
  bool fits_channel_maps(int channels) const;
  double excess_m(int link, Place body) const {
    return untrained_->excess_m(links_[link].a, links_[link].b, body);
  }
  std::vector<float> shadow_map(int link) const;
  std::vector<float> excess_map_m(int link) const {
    return untrained_->excess_map_m(links_[link].a, links_[link].b);
  }
  std::vector<float> mean_map_db(int link, int channel) const;
  std::vector<float> spread_map_db2(int link) const;
  void set_mean_map(int link, int channel, std::span<const float> mean_db);
  void set_spread_map(int link, std::span<const float> spread_db2);
  void set_spread_gain(int link, int channel, float gain) { links_[link].spread_gain[channel] = gain; }
  void add_visits(std::span<const float> visited_s);
  /// Raises every link to at least this training.
  void raise_training(Training training);
  /// Notes the levels that the maps were learned at.
  void set_levels(const Baseline& baseline);
  /// Makes a node's links untrained again.
  void forget_node(int node);
  /// Keeps only the share `kept` of every difference from `other`.
  void fade_toward(const SiteModel& other, float kept);

 private:
  struct LinkMaps {
    int a = 0;
    int b = 0;
    std::array<std::vector<int8_t>, kMaxChannels + 1> mean;
    std::vector<int8_t> shadow;
    std::vector<uint8_t> halo;
    std::vector<uint8_t> spread;
    std::vector<uint8_t> untrained_spread;
    std::array<float, kMaxChannels> spread_gain{};
    std::array<float, kMaxChannels> level_dbm{};  ///< 0 where it is not known.
    Training training = Training::kNone;
  };

  /// Returns the link's spread.
  std::vector<float> set_untrained(int a, int b);
  void sum_up_training();

  std::vector<Node> nodes_;
  SiteGrid grid_;
  std::shared_ptr<const UntrainedModel> untrained_;
  Training training_ = Training::kNone;
  float trained_share_ = 1;
  std::vector<LinkMaps> links_;
  std::vector<float> bias_;
  std::vector<float> visibility_;
  std::vector<float> visited_s_;
};

/// The mean level of a link's two directions, if both are known. Channels count from 0.
std::optional<float> two_way_level_dbm(const Baseline& baseline, int a, int b, int channel);

}  // namespace rftrack
