#include "tracker/model/site_model.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.model;

/// For filters that assume Gaussian noise: a Student-t of 4 degrees has twice its squared scale as variance.
constexpr float kVarPerSpread = 2;

template <typename Code>
std::vector<Code> encode(const std::vector<float>& shares, float share_per_code) {
  std::vector<Code> codes(shares.size());
  std::ranges::transform(shares, codes.begin(), [=](float share) {
    return static_cast<Code>(
        std::lrint(std::min<float>(share / share_per_code, std::numeric_limits<Code>::max())));
  });
  return codes;
}

}  // namespace

FadeGains FadeGains::at(float power_ratio, std::optional<float> roughness) {
  const float unbounded = std::pow(power_ratio, tuned.fade_exponent);
  const float spread = unbounded / (1 + (unbounded - 1) / tuned.max_fade_level);
  FadeGains gains{tuned.halo_db + tuned.halo_per_fade_db * (spread - 1), spread};
  if (!roughness) return gains;
  const float beside_usual = std::log((*roughness + tuned.least_roughness) / tuned.usual_roughness);
  gains.untrained_shadow = std::exp(-tuned.shadow_per_fade * std::max(spread - 1, 0.0F) -
                                    tuned.shadow_roughness_exponent * beside_usual);
  gains.untrained_spread = std::exp(tuned.spread_roughness_exponent * beside_usual);
  return gains;
}

FadeGains FadeGains::typical() {
  return at(tuned.typical_power_ratio);
}

SiteModel::SiteModel(const Site& site)
    : nodes_(site.nodes),
      grid_(site),
      untrained_(std::make_shared<UntrainedModel>(site, grid_)),
      links_(link_count(site.node_count())),
      bias_(untrained_->edge_and_node_bias()),
      visibility_(grid_.padded_cells()),
      visited_s_(grid_.padded_cells()) {
  const float coverage_bias = grid_.has_rooms() ? tuning.plan.coverage_bias : tuned.coverage_bias;
  for (int a = 1; a < site.node_count(); ++a) {
    for (int b = 0; b < a; ++b) {
      const std::vector<float> spread_db2 = set_untrained(a, b);
      for (size_t cell = 0; cell < bias_.size(); ++cell) {
        const float covered = spread_db2[cell] / (spread_db2[cell] + 1);
        bias_[cell] += coverage_bias * covered / links();
        visibility_[cell] += covered * covered;
      }
    }
  }
  const float enough =
      tuned.visible_share * std::ranges::max(std::span(visibility_).first(grid_.cells())) + 1e-9F;
  for (float& cell : visibility_) cell = std::min(cell / enough, 1.0F);
}

std::vector<float> SiteModel::set_untrained(int a, int b) {
  const int link = link_index(a, b);
  auto [shadow, halo, spread_db2] = untrained_->maps(a, b);
  LinkMaps& maps = links_[link] = {.a = a,
                                   .b = b,
                                   .shadow = encode<int8_t>(shadow, kShadowPerCode),
                                   .halo = encode<uint8_t>(halo, kHaloPerCode)};
  maps.spread_gain.fill(1);
  for (float& cell : shadow) cell *= tuned.shadow_db;
  set_mean_map(link, kAnyChannel, shadow);
  set_spread_map(link, spread_db2);
  maps.untrained_spread = maps.spread;
  return spread_db2;
}

SiteModel::SiteModel(const Site& site, const LinkModel& other) : SiteModel(site) {
  raise_training(Training::kSelf);
  std::vector<int> channels = site.network.channels;
  if (channels.empty()) {
    channels.resize(kMaxChannels);
    std::iota(channels.begin(), channels.end(), kFirstChannel);
  }
  const int cells = grid_.padded_cells();
  std::vector<float> x_m(cells);
  std::vector<float> y_m(cells);
  for (int cell = 0; cell < cells; ++cell) {
    x_m[cell] = static_cast<float>(grid_.centre(cell).position_m.x);
    y_m[cell] = static_cast<float>(grid_.centre(cell).position_m.y);
  }
  std::vector<float> mean_db(cells);
  std::vector<float> var_db2(cells);
  const float share = 1.0F / channels.size();
  for (int link = 0; link < links(); ++link) {
    std::vector<float> any_mean_db(cells);
    std::vector<float> spread_db2(cells);
    for (const int channel : channels) {
      const Link directed{links_[link].a, links_[link].b, channel};
      other.responses(directed, x_m, y_m, mean_db, var_db2);
      const auto empty_db2 = static_cast<float>(other.empty_var_db2(directed));
      for (int cell = 0; cell < cells; ++cell) {
        any_mean_db[cell] += share * mean_db[cell];
        spread_db2[cell] += share * (var_db2[cell] - empty_db2) / kVarPerSpread / FadeGains::typical().spread;
      }
      if (fits_channel_maps(static_cast<int>(channels.size())))
        set_mean_map(link, channel - kFirstChannel, mean_db);
    }
    // Several kinds have no variance that depends on position, and presence needs one.
    const std::vector<float> untrained_db2 = spread_map_db2(link);
    for (int cell = 0; cell < cells; ++cell)
      spread_db2[cell] = std::max(spread_db2[cell], untrained_db2[cell]);
    set_mean_map(link, kAnyChannel, any_mean_db);
    set_spread_map(link, spread_db2);
  }
}

const int8_t* SiteModel::mean_codes(int link, int channel) const {
  const auto& mean = links_[link].mean;
  return mean[mean[channel].empty() ? kAnyChannel : channel].data();
}

Effect SiteModel::effect(int link, int channel, FadeGains fade, const Stencil& at) const {
  if (training(link) == Training::kNone) return untrained_effect(link, fade, at);
  const float spread_db = at.read(spread_codes(link)) * kSpreadDbPerCode;
  return {at.read(mean_codes(link, channel)) * kMeanDbPerCode +
              fade.halo_db * at.read(halo_codes(link)) * kHaloPerCode,
          fade.spread * spread_gain(link, channel) * spread_db * spread_db};
}

Effect SiteModel::untrained_effect(int link, FadeGains fade, const Stencil& at) const {
  const float spread_db = at.read(links_[link].untrained_spread.data()) * kSpreadDbPerCode;
  return {fade.untrained_shadow * tuned.shadow_db * shadow(link, at) +
              fade.halo_db * at.read(halo_codes(link)) * kHaloPerCode,
          fade.spread * fade.untrained_spread * spread_db * spread_db};
}

LinkResponse SiteModel::response(Link link, Point person_m) const {
  static const FadeGains fade = FadeGains::typical();
  const auto at = [&](Point offset_m) {
    return effect(link_index(link.tx, link.rx), link.channel - kFirstChannel, fade,
                  grid_.plane().stencil(person_m + offset_m));
  };
  const Effect here = at({});
  const double half_m = grid_.plane().cell_m / 2;
  return {here.mean_db, tuned.empty_var_db2 + kVarPerSpread * here.spread_db2,
          (1 / grid_.plane().cell_m) * Point{at({half_m, 0}).mean_db - at({-half_m, 0}).mean_db,
                                             at({0, half_m}).mean_db - at({0, -half_m}).mean_db}};
}

void SiteModel::responses(Link link, std::span<const float> x_m, std::span<const float> y_m,
                          std::span<float> mean_db, std::span<float> var_db2) const {
  const FadeGains fade = FadeGains::typical();
  const int index = link_index(link.tx, link.rx);
  for (size_t place = 0; place < x_m.size(); ++place) {
    const Effect here =
        effect(index, link.channel - kFirstChannel, fade, grid_.plane().stencil({x_m[place], y_m[place]}));
    mean_db[place] = here.mean_db;
    var_db2[place] = tuned.empty_var_db2 + kVarPerSpread * here.spread_db2;
  }
}

double SiteModel::empty_var_db2(Link /*link*/) const {
  return tuned.empty_var_db2;
}

bool SiteModel::fits_channel_maps(int channels) const {
  return static_cast<double>(channels) * links() * grid_.padded_cells() <= tuned.max_channel_map_bytes;
}

std::vector<float> SiteModel::shadow_map(int link) const {
  std::vector<float> shadows(grid_.padded_cells());
  std::transform(links_[link].shadow.begin(), links_[link].shadow.end(), shadows.begin(),
                 [](float code) { return code * kShadowPerCode; });
  return shadows;
}

std::vector<float> SiteModel::mean_map_db(int link, int channel) const {
  std::vector<float> mean_db(grid_.padded_cells());
  const int8_t* codes = mean_codes(link, channel);
  std::transform(codes, codes + mean_db.size(), mean_db.begin(),
                 [](float code) { return code * kMeanDbPerCode; });
  return mean_db;
}

std::vector<float> SiteModel::spread_map_db2(int link) const {
  std::vector<float> spread_db2(grid_.padded_cells());
  std::transform(links_[link].spread.begin(), links_[link].spread.end(), spread_db2.begin(),
                 [](float code) { return code * code * kSpreadDbPerCode * kSpreadDbPerCode; });
  return spread_db2;
}

void SiteModel::set_mean_map(int link, int channel, std::span<const float> mean_db) {
  std::vector<int8_t>& codes = links_[link].mean[channel];
  codes.resize(mean_db.size());
  std::transform(mean_db.begin(), mean_db.end(), codes.begin(), [](float value_db) {
    return static_cast<int8_t>(std::lrint(std::clamp(value_db / kMeanDbPerCode, -127.0F, 127.0F)));
  });
}

void SiteModel::set_spread_map(int link, std::span<const float> spread_db2) {
  std::vector<uint8_t>& codes = links_[link].spread;
  codes.resize(spread_db2.size());
  std::transform(spread_db2.begin(), spread_db2.end(), codes.begin(), [](float value_db2) {
    const float root_db = value_db2 > 0 ? std::sqrt(value_db2) : 0;
    return static_cast<uint8_t>(std::lrint(std::min(root_db / kSpreadDbPerCode, 255.0F)));
  });
}

void SiteModel::add_visits(std::span<const float> visited_s) {
  std::transform(visited_s.begin(), visited_s.end(), visited_s_.begin(), visited_s_.begin(), std::plus());
}

void SiteModel::raise_training(Training training) {
  for (LinkMaps& maps : links_) maps.training = std::max(maps.training, training);
  sum_up_training();
}

void SiteModel::sum_up_training() {
  training_ = std::ranges::max_element(links_, {}, &LinkMaps::training)->training;
  trained_share_ = static_cast<float>(std::ranges::count(links_, training_, &LinkMaps::training)) / links();
}

std::optional<float> SiteModel::level_dbm(int link, int channel) const {
  const float level_dbm = links_[link].level_dbm[channel];
  return level_dbm == 0 ? std::nullopt : std::optional(level_dbm);
}

void SiteModel::set_levels(const Baseline& baseline) {
  for (LinkMaps& maps : links_) {
    for (int channel = 0; channel < kMaxChannels; ++channel)
      maps.level_dbm[channel] = two_way_level_dbm(baseline, maps.a, maps.b, channel).value_or(0);
  }
}

void SiteModel::forget_node(int node) {
  for (int other = 0; other < static_cast<int>(nodes_.size()); ++other) {
    if (other != node) set_untrained(std::max(node, other), std::min(node, other));
  }
  sum_up_training();
}

std::optional<float> two_way_level_dbm(const Baseline& baseline, int a, int b, int channel) {
  const Baseline::Level& forth = baseline.level({a, b, kFirstChannel + channel});
  const Baseline::Level& back = baseline.level({b, a, kFirstChannel + channel});
  if (forth.samples == 0 || back.samples == 0) return std::nullopt;
  return (forth.mean_dbm + back.mean_dbm) / 2;
}

void SiteModel::fade_toward(const SiteModel& other, float kept) {
  for (size_t cell = 0; cell < visited_s_.size(); ++cell)
    visited_s_[cell] = std::lerp(other.visited_s_[cell], visited_s_[cell], kept);
  // Truncating the difference lets it reach zero.
  const auto fade = [kept](auto& codes, const auto* others) {
    for (size_t cell = 0; cell < codes.size(); ++cell)
      codes[cell] = others[cell] + static_cast<int>(kept * (codes[cell] - others[cell]));
  };
  for (int link = 0; link < links(); ++link) {
    LinkMaps& maps = links_[link];
    for (int channel = 0; channel <= kAnyChannel; ++channel)
      fade(maps.mean[channel], other.mean_codes(link, channel));
    fade(maps.spread, other.spread_codes(link));
    for (int channel = 0; channel < kMaxChannels; ++channel) {
      maps.spread_gain[channel] =
          std::lerp(other.spread_gain(link, channel), maps.spread_gain[channel], kept);
    }
  }
}

}  // namespace rftrack
