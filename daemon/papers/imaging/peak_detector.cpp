#include "papers/imaging/peak_detector.h"

#include <algorithm>

#include "papers/imaging/vector_loops.h"

namespace rftrack::papers {

PeakDetector::PeakDetector(const Pixels& grid, double smoothing_pixels, double threshold)
    : grid_(grid),
      side_weight_(static_cast<float>(std::exp(-0.5 / (smoothing_pixels * smoothing_pixels)))),
      threshold_(threshold),
      across_(grid.cells()),
      smoothed_(whole_blocks(grid.cells())),
      candidates_(smoothed_.size() + 1) {
  peaks_m_.reserve(kMaxPeaks);
}

/// The kernel is not normalised, since only ratios of intensity matter.
void PeakDetector::smooth(std::span<const float> image) {
  const int columns = grid_.columns;
  for (int first = 0; first < grid_.cells(); first += columns) {
    for (int column = 0; column < columns; ++column) {
      const int pixel = first + column;
      const float sides = (column > 0 ? image[pixel - 1] : 0) + (column + 1 < columns ? image[pixel + 1] : 0);
      across_[pixel] = image[pixel] + side_weight_ * sides;
    }
  }
  for (int pixel = 0; pixel < grid_.cells(); ++pixel) {
    const float below = pixel >= columns ? across_[pixel - columns] : 0;
    const float above = pixel + columns < grid_.cells() ? across_[pixel + columns] : 0;
    smoothed_[pixel] = across_[pixel] + side_weight_ * (below + above);
  }
}

bool PeakDetector::tops_its_neighbours(int pixel) const {
  const int column = pixel % grid_.columns;
  const int row = pixel / grid_.columns;
  for (int y = std::max(row - 1, 0); y <= std::min(row + 1, grid_.rows - 1); ++y) {
    for (int x = std::max(column - 1, 0); x <= std::min(column + 1, grid_.columns - 1); ++x) {
      const int other = y * grid_.columns + x;
      const bool wins_tie = smoothed_[other] == smoothed_[pixel] && other < pixel;
      if (smoothed_[other] > smoothed_[pixel] || wins_tie) return false;
    }
  }
  return true;
}

std::span<const Point> PeakDetector::find(std::span<const float> image) {
  smooth(image);
  peaks_m_.clear();
  const auto level = static_cast<float>(threshold_ * loops::maximum(smoothed_));
  if (level <= 0) return peaks_m_;
  const auto first = candidates_.begin();
  const auto last = std::remove_if(first, first + loops::find_at_least(smoothed_, level, candidates_.data()),
                                   [this](int pixel) { return !tops_its_neighbours(pixel); });
  std::sort(first, last, [this](int a, int b) { return smoothed_[a] > smoothed_[b]; });
  for (auto peak = first; peak != last && peaks_m_.size() < kMaxPeaks; ++peak) {
    peaks_m_.push_back(grid_.centre_m(*peak));
  }
  return peaks_m_;
}

}  // namespace rftrack::papers
