#pragma once

#include <span>
#include <vector>

#include "papers/training/gaussian_process.h"
#include "papers/training/link_samples.h"

namespace rftrack::papers {

/// A link as a Gaussian process sees it.
struct LinkGeometry {
  Point tx_m;
  Point rx_m;
  double decay_m = 1;

  GpInput input_at(Point person_m) const;
};

/// Samples that were merged because the person was in nearly the same place. One entry for each bin.
struct SampleBins {
  std::vector<GpInput> inputs;
  std::vector<double> means_db;
  std::vector<double> weights;      ///< How many independent samples the bin is worth.
  std::vector<double> squares_db2;  ///< Weighted sum of squares about the bin's mean.
};

/// Bins start `bin_m` wide, and widen until there are at most `max_bins`. The samples are in time order.
///
/// Fading changes only as the person moves. So a sample counts in full only if the person has moved half a
/// wavelength since its neighbours in time; otherwise someone standing would make a link look free of noise.
SampleBins merge_samples(std::span<const LinkSample> samples, const LinkGeometry& link, double bin_m,
                         size_t max_bins);

}  // namespace rftrack::papers
