#include "papers/training/gp_fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/error.h"
#include "papers/models/mapped_model.h"
#include "papers/training/minimise.h"
#include "papers/training/sample_bins.h"

// Equation numbers are those of the Gaussian-process paper.

namespace rftrack::papers {
namespace {

constexpr double kMapMarginM = 0.2;
constexpr double kMaxMapBytes = 500e6;
constexpr double kMaxNoiseVarDb2 = 1e4;

// The search is over the log of a kernel's variance relative to the noise.
constexpr Unknown kLogScale{-0.5, -6, 3.5};
constexpr double kSearchStep = 1;
constexpr double kSearchTolerance = 0.25;

/// What is known of a noise variance besides the bins' means: -2 log p = count log(var) + squares / var.
struct NoiseEvidence {
  double count = 0;
  double squares = 0;
};

/// A Gaussian process whose kernel variances and noise are all multiplied by `noise_var`.
struct ScaledFit {
  GpScales scales;
  double noise_var = 1;
};

std::vector<double> reciprocals(std::vector<double> values) {
  for (double& value : values) value = 1 / value;
  return values;
}

double sum_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

/// Maximises the posterior of equation 12 over the first `kernels` kernels, and leaves `process` conditioned
/// on the best. For given ratios of kernel to noise, the noise has the closed form of equation 21b.
ScaledFit fit_homoscedastic(GaussianProcess& process, const std::vector<double>& values,
                            const std::vector<double>& weights, NoiseEvidence evidence, int kernels) {
  const std::vector<double> relative_noise = reciprocals(weights);
  ScaledFit fit;
  const auto cost = [&](std::span<const double> log_scales) {
    fit.scales = {kernels > 0 ? std::exp(log_scales[0]) : 0, kernels > 1 ? std::exp(log_scales[1]) : 0};
    const GaussianProcess::Misfit misfit = process.condition(values, relative_noise, fit.scales);
    fit.noise_var = (misfit.squares + evidence.squares) / evidence.count;
    return evidence.count * std::log(fit.noise_var) + misfit.log_determinant;
  };
  cost(kernels > 0 ? minimise(cost, std::vector(kernels, kLogScale), kSearchStep, kSearchTolerance)
                   : std::vector<double>());
  return fit;
}

/// The training of one link on one channel.
class LinkFit {
 public:
  LinkFit(const GpParameters& settings, SampleBins bins, bool basic)
      : settings_(settings),
        bins_(std::move(bins)),
        mean_(bins_.inputs,
              basic ? GpPrior{settings.length_m, settings.excess_path_length_m, settings.level_var_db2}
                    : GpPrior{settings.length_m, 0, settings.level_var_db2, settings.gain_db,
                              settings.gain_var_db2}) {}

  /// Section III-A. With no kernel, it is the exponential model of equation 21.
  void fit_mean(int kernels) {
    const NoiseEvidence evidence{sum_of(bins_.weights) + 2 + 2 * (settings_.noise_shape + 1),
                                 sum_of(bins_.squares_db2) + 2 * settings_.noise_scale_db2};
    fit_ = fit_homoscedastic(mean_, bins_.means_db, bins_.weights, evidence, kernels);
    noise_vars_db2_.assign(bins_.inputs.size(), fit_.noise_var);
  }

  /// Steps 2 and 3 of section III-B: a second process, for the log of the noise variance.
  void fit_noise() {
    const auto fitted = mean_.fitted();
    std::vector<double> log_vars(fitted.size());
    for (size_t bin = 0; bin < fitted.size(); ++bin) {
      // Half the expected square of the difference between a sample and a draw from the prediction.
      const double error_db = bins_.means_db[bin] - fitted[bin].mean;
      const double seen_db2 = error_db * error_db + bins_.squares_db2[bin] / bins_.weights[bin];
      log_vars[bin] = std::log((seen_db2 + fit_.noise_var * fitted[bin].var + noise_vars_db2_[bin]) / 2);
    }
    if (!log_noise_)
      log_noise_.emplace(bins_.inputs, GpPrior{.length_m = settings_.noise_length_m, .level_var = 1e6});
    // The paper has no prior here; this faint one only keeps a link that never changes from dividing by zero.
    fit_homoscedastic(*log_noise_, log_vars, bins_.weights, {static_cast<double>(fitted.size()), 0.1}, 1);
    const auto smoothed = log_noise_->fitted();
    for (size_t bin = 0; bin < fitted.size(); ++bin)
      noise_vars_db2_[bin] = bounded_noise(std::exp(smoothed[bin].mean));
  }

  /// Step 4: the mean again, under the noise of each place.
  void refit_mean() {
    std::vector<double> noise_of_means_db2 = noise_vars_db2_;
    for (size_t bin = 0; bin < bins_.weights.size(); ++bin) noise_of_means_db2[bin] /= bins_.weights[bin];
    const double log_noise = std::log(sum_of(noise_vars_db2_) / static_cast<double>(noise_vars_db2_.size()));
    const Unknown log_scale{std::log(fit_.scales.position * fit_.noise_var), log_noise + kLogScale.min,
                            log_noise + kLogScale.max};
    const auto cost = [&](std::span<const double> at) {
      fit_ = {{std::exp(at[0]), 0}, 1};
      const GaussianProcess::Misfit misfit = mean_.condition(bins_.means_db, noise_of_means_db2, fit_.scales);
      return misfit.squares + misfit.log_determinant;
    };
    cost(minimise(cost, {log_scale}, kSearchStep / 2, kSearchTolerance));
  }

  /// Table I. Where the noise has a process, it alone is the variance, as section V-B advises.
  std::vector<float> pack(std::span<const GpInput> places) const {
    const auto means = mean_.predict(places, !log_noise_);
    const auto log_vars =
        log_noise_ ? log_noise_->predict(places, false) : std::vector<GaussianProcess::Prediction>();
    std::vector<MapPoint> map(places.size());
    for (size_t place = 0; place < places.size(); ++place) {
      const double var_db2 =
          log_noise_ ? std::exp(log_vars[place].mean) : fit_.noise_var * (1 + means[place].var);
      map[place] = MapPoint::of(means[place].mean, bounded_noise(var_db2));
    }
    const double empty_var_db2 = bounded_noise(log_noise_ ? std::exp(log_noise_->level()) : fit_.noise_var);
    return MappedModel::pack({static_cast<float>(mean_.gain()), static_cast<float>(settings_.decay_m),
                              static_cast<float>(empty_var_db2)},
                             map);
  }

 private:
  static double bounded_noise(double var_db2) {
    return std::clamp(var_db2, kMinNoiseVarDb2, kMaxNoiseVarDb2);
  }

  const GpParameters& settings_;
  SampleBins bins_;
  GaussianProcess mean_;
  ScaledFit fit_;
  std::optional<GaussianProcess> log_noise_;
  std::vector<double> noise_vars_db2_;  ///< Of one sample, at each bin.
};

std::vector<float> fit_link(std::string_view kind, const GpParameters& settings, SampleBins bins,
                            std::span<const GpInput> places) {
  LinkFit fit(settings, std::move(bins), kind == "gp-basic");
  if (kind == "heteroscedastic-exponential") {
    fit.fit_mean(0);
    fit.fit_noise();
  } else {
    fit.fit_mean(kind == "gp-basic" ? 2 : 1);
  }
  for (int round = 0; kind == "heteroscedastic-gp" && round < std::lround(settings.iterations); ++round) {
    fit.fit_noise();
    fit.refit_mean();
  }
  return fit.pack(places);
}

FloorGrid grid_over(const Site& site, size_t maps) {
  const double cell_m = site.model_parameters.gp.cell_m;
  const Box bounds_m = site.bounds_m();
  const double columns = std::ceil((bounds_m.high.x - bounds_m.low.x + 2 * kMapMarginM) / cell_m) + 1;
  const double rows = std::ceil((bounds_m.high.y - bounds_m.low.y + 2 * kMapMarginM) / cell_m) + 1;
  const double bytes = columns * rows * static_cast<double>(maps) * sizeof(MapPoint);
  if (bytes > kMaxMapBytes) {
    throw Error(
        "maps of this site would take {:.0f} MB, and the limit is {:.0f} MB; raise `methods: {{gp: {{cell_m: "
        "{:g}}}}}` "
        "in the site file, or train another kind",
        bytes / 1e6, kMaxMapBytes / 1e6, cell_m);
  }
  return {bounds_m.low - Point{kMapMarginM, kMapMarginM}, cell_m, static_cast<int>(columns),
          static_cast<int>(rows)};
}

}  // namespace

StoredModel fit_gp(const Site& site, std::string_view kind, const LinkSamples& samples,
                   const Progress& progress) {
  const GpParameters& settings = site.model_parameters.gp;
  const std::vector<int>& channels = samples.channels();
  const size_t maps = link_count(site.node_count()) * channels.size();
  const FloorGrid grid = grid_over(site, maps);
  const ExponentialLink unmapped{static_cast<float>(settings.gain_db), static_cast<float>(settings.decay_m),
                                 static_cast<float>(site.model_parameters.noise_var_db2)};
  StoredModel stored = MappedModel::start(std::string(kind), site, grid, unmapped);
  stored.links.resize(maps);

  const auto fit_pair = [&](int a, int b) {
    const LinkGeometry link{site.nodes[a].position_m, site.nodes[b].position_m, settings.decay_m};
    // With no shape, a prediction leaves out the exponential term, which the model adds by itself.
    std::vector<GpInput> places(grid.cells());
    for (int point = 0; point < grid.cells(); ++point) {
      places[point] = {grid.centre_m(point), excess_path_m(link.tx_m, link.rx_m, grid.centre_m(point)), 0};
    }
    for (size_t index = 0; index < channels.size(); ++index) {
      const std::vector<LinkSample> heard = samples.both_ways({a, b, channels[index]});
      if (heard.size() < kMinLinkSamples) continue;
      SampleBins bins =
          merge_samples(heard, link, settings.length_m / 2, static_cast<size_t>(settings.max_points));
      stored.links[link_index(a, b) * channels.size() + index] = {
          site.nodes[a].id, site.nodes[b].id, channels[index],
          fit_link(kind, settings, std::move(bins), places)};
    }
  };
  samples.for_each_pair(fit_pair, progress);
  std::erase_if(stored.links, [](const StoredLink& entry) { return entry.values.empty(); });
  return stored;
}

}  // namespace rftrack::papers
