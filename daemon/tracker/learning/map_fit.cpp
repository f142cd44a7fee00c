#include "tracker/learning/map_fit.h"

#include <algorithm>

#include "base/parallel.h"
#include "tracker/learning/kernel_fit.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.fit;

/// A kernel's width, and the weight of data that it takes to move halfway from the prior.
struct Stiffness {
  float width;
  float prior_weight;
};

struct Recipe {
  Stiffness link_mean;     ///< Over the floor, for all of a link's channels.
  Stiffness channel_mean;  ///< Over the floor, for each channel.
  Stiffness spread;        ///< Over the floor.
  float spread_share;
};

Recipe recipe_for(SiteModel::Training training) {
  if (training == SiteModel::Training::kGuided) {
    return {{tuned.guided_link_width_m, tuned.guided_link_weight},
            {tuned.guided_channel_width_m, tuned.guided_channel_weight},
            {tuned.guided_spread_width_m, tuned.guided_spread_weight},
            tuned.guided_spread_share};
  }
  return {{tuned.self_link_width_m, tuned.self_link_weight},
          {tuned.self_channel_width_m, tuned.self_channel_weight},
          {tuned.self_spread_width_m, tuned.self_spread_weight},
          tuned.self_spread_share};
}

/// Where the person was at one moment.
struct Visit {
  Stencil at;
  Place place;
  float speed_m_s = 0;
  float weight_s = 0;  ///< Seconds of walking that one cycle there is worth.
};

/// One sample of the link in hand, with what is still unexplained of it.
struct Observation {
  const Visit* visit = nullptr;
  int channel = 0;
  float coordinate = 0;
  float shadow = 0;
  float error_db = 0;
  float noise_db2 = 0;
  float fade = 0;
  float spread_db2 = 0;  ///< Before the fade level's scaling.
  float channel_weight = 0;

  /// Weighs down outliers, as the Student-t does.
  float inlier() const {
    return 1 / (1 + error_db * error_db / (kTailDegrees * (noise_db2 + 2 * fade * (spread_db2 + 0.3F))));
  }
  float weight_for_link() const { return visit->weight_s * inlier() / fade; }
  float weight_for_channel() const { return channel_weight * inlier(); }
  /// Outliers count in full here: a deep fade that comes back at one spot is what a channel's map is for.
  float weight_for_channel_floor() const { return channel_weight; }

  /// The relative rise in spread that this sample asks for.
  float spread_rise(float share) const {
    const float expected_db2 = noise_db2 + fade * spread_db2;
    const float ratio = error_db * error_db / expected_db2;
    const float bounded = share * ratio * (kTailDegrees + 1) / (kTailDegrees + tuned.tail_weight * ratio);
    return (bounded - 1) * expected_db2 / (fade * (spread_db2 + tuned.spread_offset_db2));
  }
};

void raise_spread(float& spread_db2, float rise) {
  spread_db2 = std::max(spread_db2 + rise * (spread_db2 + tuned.spread_offset_db2), 0.0F);
}

std::vector<Visit> visits_of(const SiteGrid& grid, std::span<const Moment> moments,
                             std::span<const Place> path) {
  constexpr size_t kReach = 8;
  std::vector<Visit> visits;
  visits.reserve(moments.size());
  for (size_t index = 0; index < moments.size(); ++index) {
    size_t first = index;
    size_t last = index;
    while (first > 0 && index - first < kReach && follows(moments[first - 1], moments[first])) --first;
    while (last + 1 < moments.size() && last - index < kReach && follows(moments[last], moments[last + 1]))
      ++last;
    const double speed_m_s = distance(path[first].position_m, path[last].position_m) /
                             (moments[last].t_s() - moments[first].t_s() + 1e-6);
    const auto brisk = static_cast<float>(std::min(speed_m_s / tuned.brisk_m_s, 1.0));
    visits.push_back(
        {grid.stencil(path[index]), path[index], static_cast<float>(speed_m_s),
         moments[index].interval.cycle_s * (tuned.resting_weight + (1 - tuned.resting_weight) * brisk)});
  }
  return visits;
}

/// The samples, sorted by link.
class TrainingSet {
 public:
  TrainingSet(const SiteModel& prior, const Movement& movement, std::span<const Moment> moments,
              std::span<const Place> path)
      : prior_(prior),
        visits_(visits_of(prior.grid(), moments, path)),
        by_link_(prior.links()),
        cycle_s_(moments.empty() ? 0 : moments.back().interval.cycle_s) {
    std::array<bool, kMaxChannels> heard{};
    for (size_t index = 0; index < moments.size(); ++index) {
      for (const LinkSample& sample : movement.samples(moments[index])) {
        by_link_[sample.link].emplace_back(&sample, &visits_[index]);
        heard[sample.channel] = true;
      }
    }
    for (int channel = 0; channel < kMaxChannels; ++channel) {
      if (heard[channel]) channels_.push_back(channel);
    }
  }

  const std::vector<int>& channels() const { return channels_; }

  /// How far the person walks between two samples of one channel.
  float spacing_m() const {
    double walked_m = 0;
    double cycles = 0;
    for (const Visit& visit : visits_) {
      if (visit.speed_m_s < tuned.walking_m_s) continue;
      walked_m += visit.speed_m_s * cycle_s_;
      ++cycles;
    }
    return static_cast<float>(walked_m / std::max(cycles, 1.0) * channels_.size());
  }

  std::vector<float> visited_s() const {
    std::vector<float> map_s(prior_.grid().padded_cells());
    for (const Visit& visit : visits_) visit.at.add(map_s.data(), visit.weight_s);
    std::vector<float> scratch;
    prior_.grid().blur(map_s, tuned.visit_width_m, scratch);
    return map_s;
  }

  /// Every `stride`th sample of a link, less what the prior explains.
  std::vector<Observation> observations(int link, size_t stride = 1) const {
    std::vector<Observation> observations;
    observations.reserve(by_link_[link].size() / stride + 1);
    for (size_t index = 0; index < by_link_[link].size(); index += stride) {
      const auto [sample, visit] = by_link_[link][index];
      const Effect effect =
          prior_.effect(link, sample->channel, {sample->fade.halo_db, sample->fade.spread}, visit->at);
      const float fade = sample->fade.spread * prior_.spread_gain(link, sample->channel);
      observations.push_back({visit, sample->channel,
                              ProfileFit::coordinate(static_cast<float>(prior_.excess_m(link, visit->place))),
                              prior_.shadow(link, visit->at), sample->change_db - effect.mean_db,
                              sample->noise_db2 + sample->baseline_var_db2, fade, effect.spread_db2 / fade,
                              std::min(2 * visit->weight_s * channels_.size(), 1.0F)});
    }
    return observations;
  }

 private:
  const SiteModel& prior_;
  std::vector<Visit> visits_;
  std::vector<std::vector<std::pair<const LinkSample*, const Visit*>>> by_link_;
  std::vector<int> channels_;
  float cycle_s_;
};

/// What all of a site's links have in common: how deep its shadows are, and how far its spread reaches.
struct SiteProfile {
  ProfileFit mean_db;
  std::array<ProfileFit, 2> spread_rises;
};

SiteProfile fit_site(const TrainingSet& samples, int links, const Recipe& recipe) {
  constexpr size_t kStride = 7;
  std::vector<Observation> all;
  for (int link = 0; link < links; ++link) {
    const std::vector<Observation> some = samples.observations(link, kStride);
    all.insert(all.end(), some.begin(), some.end());
  }
  SiteProfile site;
  for (const Observation& seen : all)
    site.mean_db.add(seen.coordinate, kStride * seen.weight_for_link(), seen.error_db);
  site.mean_db.solve(1, tuned.site_profile_weight);
  for (Observation& seen : all) seen.error_db -= site.mean_db.at(seen.coordinate);
  for (ProfileFit& rise : site.spread_rises) {
    for (const Observation& seen : all)
      rise.add(seen.coordinate, kStride * seen.visit->weight_s,
               seen.spread_rise(tuned.site_share * recipe.spread_share));
    rise.solve(1, tuned.site_profile_weight);
    for (Observation& seen : all) raise_spread(seen.spread_db2, rise.at(seen.coordinate));
  }
  return site;
}

/// Fits one link, from the broadest terms to the finest. Each term is fitted to what those before it left.
class LinkFit {
 public:
  LinkFit(SiteModel& model, int link, std::vector<Observation> observations, const Recipe& recipe)
      : model_(model),
        link_(link),
        recipe_(recipe),
        observations_(std::move(observations)),
        coordinates_(model.excess_map_m(link)),
        shadows_(model.shadow_map(link)),
        floor_(model.grid()) {
    for (float& cell : coordinates_) cell = ProfileFit::coordinate(cell);
  }

  void fit_means(const SiteProfile& site, std::span<const int> channels) {
    std::vector<float> common_db(coordinates_.size());
    take_profile(site.mean_db, observations_, common_db);
    take_gain(observations_, tuned.link_gain_var_db2, &Observation::weight_for_link, 2, common_db);
    take_profile(profile(observations_, &Observation::weight_for_link, tuned.link_profile_weight),
                 observations_, common_db);

    std::stable_sort(observations_.begin(), observations_.end(),
                     [](const auto& a, const auto& b) { return a.channel < b.channel; });
    std::vector<std::span<Observation>> own;
    std::vector<std::vector<float>> own_db;
    for (const int channel : channels) {
      const auto first = std::partition_point(observations_.begin(), observations_.end(),
                                              [&](const auto& seen) { return seen.channel < channel; });
      const auto end = std::partition_point(first, observations_.end(),
                                            [&](const auto& seen) { return seen.channel == channel; });
      const std::span<Observation> some = own.emplace_back(first, end);
      std::vector<float>& mean_db = own_db.emplace_back(model_.mean_map_db(link_, channel));
      take_gain(some, tuned.channel_gain_var_db2, &Observation::weight_for_channel, 0.5F, mean_db);
      take_profile(profile(some, &Observation::weight_for_channel, tuned.channel_profile_weight), some,
                   mean_db);
    }

    take_floor(observations_, &Observation::weight_for_link, recipe_.link_mean, common_db);
    for (size_t index = 0; index < channels.size(); ++index) {
      take_floor(own[index], &Observation::weight_for_channel_floor, recipe_.channel_mean, own_db[index]);
      set_mean(channels[index], std::move(own_db[index]), common_db);
    }
    set_mean(SiteModel::kAnyChannel, model_.mean_map_db(link_, SiteModel::kAnyChannel), common_db);
  }

  void fit_spread(const SiteProfile& site) {
    std::vector<float> spread_db2 = model_.spread_map_db2(link_);
    const auto raise_by_profile = [&](const ProfileFit& rise) {
      for (Observation& seen : observations_) raise_spread(seen.spread_db2, rise.at(seen.coordinate));
      for (size_t cell = 0; cell < spread_db2.size(); ++cell)
        raise_spread(spread_db2[cell], rise.at(coordinates_[cell]));
    };
    for (const ProfileFit& rise : site.spread_rises) raise_by_profile(rise);

    ProfileFit rise;
    for (const Observation& seen : observations_)
      rise.add(seen.coordinate, seen.visit->weight_s, seen.spread_rise(recipe_.spread_share));
    rise.solve(2 * tuned.profile_width_knots, tuned.spread_profile_weight);
    raise_by_profile(rise);

    // A rise is bounded, so a place that needs much takes two.
    for (int round = 0; round < 2; ++round) {
      floor_.clear();
      for (const Observation& seen : observations_)
        floor_.add(seen.visit->at, seen.visit->weight_s, seen.spread_rise(recipe_.spread_share));
      floor_.solve(recipe_.spread.width, recipe_.spread.prior_weight);
      for (Observation& seen : observations_)
        raise_spread(seen.spread_db2, seen.visit->at.read(floor_.map().data()));
      for (size_t cell = 0; cell < spread_db2.size(); ++cell)
        raise_spread(spread_db2[cell], floor_.map()[cell]);
    }
    model_.set_spread_map(link_, spread_db2);
    fit_spread_gains();
  }

 private:
  using Weight = float (Observation::*)() const;

  static ProfileFit profile(std::span<const Observation> some, Weight weight, float prior_weight) {
    ProfileFit fit;
    for (const Observation& seen : some) fit.add(seen.coordinate, (seen.*weight)(), seen.error_db);
    fit.solve(tuned.profile_width_knots, prior_weight);
    return fit;
  }

  // Each `take` moves a term out of the errors and into a map.

  void take_profile(const ProfileFit& fit, std::span<Observation> some, std::vector<float>& mean_db) const {
    for (Observation& seen : some) seen.error_db -= fit.at(seen.coordinate);
    for (size_t cell = 0; cell < mean_db.size(); ++cell) mean_db[cell] += fit.at(coordinates_[cell]);
  }

  /// The depth of the shadow, by ridge regression: the gain of the EM paper.
  void take_gain(std::span<Observation> some, float prior_var_db2, Weight weight, float scale,
                 std::vector<float>& mean_db) const {
    float moment_db = 0;
    float precision = 1 / prior_var_db2;
    for (const Observation& seen : some) {
      const float weighted = scale * (seen.*weight)() * seen.shadow;
      moment_db += weighted * seen.error_db;
      precision += weighted * seen.shadow;
    }
    const float gain_db = moment_db / precision;
    for (Observation& seen : some) seen.error_db -= gain_db * seen.shadow;
    for (size_t cell = 0; cell < mean_db.size(); ++cell) mean_db[cell] += gain_db * shadows_[cell];
  }

  void take_floor(std::span<Observation> some, Weight weight, Stiffness stiffness,
                  std::vector<float>& mean_db) {
    floor_.clear();
    for (const Observation& seen : some) floor_.add(seen.visit->at, (seen.*weight)(), seen.error_db);
    floor_.solve(stiffness.width, stiffness.prior_weight);
    for (Observation& seen : some)
      seen.error_db -= tuned.explained_share * seen.visit->at.read(floor_.map().data());
    for (size_t cell = 0; cell < mean_db.size(); ++cell) mean_db[cell] += floor_.map()[cell];
  }

  void set_mean(int channel, std::vector<float> mean_db, const std::vector<float>& common_db) {
    for (size_t cell = 0; cell < mean_db.size(); ++cell) mean_db[cell] += common_db[cell];
    model_.set_mean_map(link_, channel, mean_db);
  }

  void fit_spread_gains() {
    std::array<float, kMaxChannels> rises{};
    std::array<float, kMaxChannels> weights{};
    for (const Observation& seen : observations_) {
      const float weight =
          seen.channel_weight * seen.fade * seen.spread_db2 / (seen.fade * seen.spread_db2 + seen.noise_db2);
      rises[seen.channel] += weight * seen.spread_rise(recipe_.spread_share);
      weights[seen.channel] += weight;
    }
    for (int channel = 0; channel < kMaxChannels; ++channel) {
      const float gain = model_.spread_gain(link_, channel) *
                         (1 + rises[channel] / (weights[channel] + tuned.spread_gain_weight));
      model_.set_spread_gain(link_, channel,
                             std::clamp(gain, SiteModel::kMinSpreadGain, SiteModel::kMaxSpreadGain));
    }
  }

  SiteModel& model_;
  int link_;
  const Recipe& recipe_;
  std::vector<Observation> observations_;
  std::vector<float> coordinates_;
  std::vector<float> shadows_;
  FloorFit floor_;
};

}  // namespace

SiteModel fit_maps(const SiteModel& prior, const Movement& movement, std::span<const Moment> moments,
                   std::span<const Place> path, SiteModel::Training training, const Effort& effort) {
  const TrainingSet samples(prior, movement, moments, path);
  Recipe recipe = recipe_for(training);
  if (training == SiteModel::Training::kGuided) {
    // Samples close together resolve finer fading.
    recipe.channel_mean.width *=
        std::clamp(std::pow(samples.spacing_m() / tuned.coarse_spacing_m, 0.25F), tuned.finest_share, 1.0F);
  }
  const SiteProfile site = fit_site(samples, prior.links(), recipe);
  const bool per_channel = prior.fits_channel_maps(static_cast<int>(samples.channels().size()));
  SiteModel model = prior;
  model.raise_training(training);
  if (movement.levels()) model.set_levels(*movement.levels());
  model.add_visits(samples.visited_s());
  const auto fit_link = [&](int link) {
    effort.check();
    LinkFit fit(model, link, samples.observations(link), recipe);
    fit.fit_means(site, per_channel ? std::span(samples.channels()) : std::span<const int>());
    fit.fit_spread(site);
  };
  parallel_for(prior.links(), fit_link, effort.max_threads);
  return model;
}

}  // namespace rftrack
