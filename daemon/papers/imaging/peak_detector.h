#pragma once

#include <span>
#include <vector>

#include "papers/imaging/pixels.h"

namespace rftrack::papers {

/// Finds the local maxima of an image (Gaussian-sum paper, III-A).
class PeakDetector {
 public:
  static constexpr size_t kMaxPeaks = 32;

  /// The image is first blurred by a 3 x 3 Gaussian of `smoothing_pixels` standard deviation. Peaks lower
  /// than `threshold` times the highest are left out. `grid` must outlive the detector.
  PeakDetector(const Pixels& grid, double smoothing_pixels, double threshold);

  /// The highest peak comes first. Valid until the next call.
  std::span<const Point> find(std::span<const float> image);

 private:
  void smooth(std::span<const float> image);
  bool tops_its_neighbours(int pixel) const;

  const Pixels& grid_;
  float side_weight_;
  double threshold_;
  FloatRow across_;
  FloatRow smoothed_;
  std::vector<int> candidates_;
  std::vector<Point> peaks_m_;
};

}  // namespace rftrack::papers
