#include "papers/training/sample_bins.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace rftrack::papers {
namespace {

constexpr double kIndependentM = 0.0625;
constexpr double kIndependentS = 5;  ///< Nobody stands perfectly still for longer.
constexpr double kMinWeight = 0.01;

double independence(const LinkSample& earlier, const LinkSample& later) {
  const double change = distance(earlier.position_m, later.position_m) / kIndependentM +
                        (later.t_s - earlier.t_s) / kIndependentS;
  return std::clamp(change, kMinWeight, 1.0);
}

/// The bin of each sample, numbered from 0 in the order of first use. Returns how many there are.
size_t assign_bins(std::span<const LinkSample> samples, double bin_m, std::vector<size_t>& bin_of) {
  std::map<std::pair<double, double>, size_t> bins;
  bin_of.clear();
  for (const LinkSample& sample : samples) {
    const std::pair cell(std::round(sample.position_m.x / bin_m), std::round(sample.position_m.y / bin_m));
    bin_of.push_back(bins.try_emplace(cell, bins.size()).first->second);
  }
  return bins.size();
}

}  // namespace

GpInput LinkGeometry::input_at(Point person_m) const {
  const double excess_m = excess_path_m(tx_m, rx_m, person_m);
  return {person_m, excess_m, excess_m < 20 * decay_m ? std::exp(-excess_m / decay_m) : 0};
}

SampleBins merge_samples(std::span<const LinkSample> samples, const LinkGeometry& link, double bin_m,
                         size_t max_bins) {
  std::vector<size_t> bin_of;
  size_t count = 0;
  while ((count = assign_bins(samples, bin_m, bin_of)) > max_bins) bin_m *= 1.25;

  SampleBins bins{std::vector<GpInput>(count), std::vector<double>(count), std::vector<double>(count),
                  std::vector<double>(count)};
  for (size_t index = 0; index < samples.size(); ++index) {
    const LinkSample& sample = samples[index];
    const double weight = (index > 0 ? independence(samples[index - 1], sample) : 1) / 2 +
                          (index + 1 < samples.size() ? independence(sample, samples[index + 1]) : 1) / 2;
    const size_t bin = bin_of[index];
    bins.weights[bin] += weight;
    // Running means, and Welford's sum of squares.
    const double share = weight / bins.weights[bin];
    const GpInput own = link.input_at(sample.position_m);
    GpInput& mean = bins.inputs[bin];
    mean.position_m = mean.position_m + share * (own.position_m - mean.position_m);
    mean.shape += share * (own.shape - mean.shape);
    const double error_db = sample.change_db - bins.means_db[bin];
    bins.means_db[bin] += share * error_db;
    bins.squares_db2[bin] += weight * (1 - share) * error_db * error_db;
  }
  for (GpInput& input : bins.inputs)
    input.excess_path_m = excess_path_m(link.tx_m, link.rx_m, input.position_m);
  return bins;
}

}  // namespace rftrack::papers
