#include "tracker/learning/kernel_fit.h"

#include <algorithm>

namespace rftrack {

float ProfileFit::coordinate(float excess_m) {
  return std::min(3.5F * std::log(1 + excess_m / 0.02F), kKnots - 1.01F);
}

void ProfileFit::add(float coordinate, float weight, float value) {
  const auto knot = static_cast<int>(coordinate);
  const float upper = weight * (coordinate - knot);
  weights_[knot] += weight - upper;
  weights_[knot + 1] += upper;
  values_[knot] += (weight - upper) * value;
  values_[knot + 1] += upper * value;
}

void ProfileFit::solve(float width, float prior_weight) {
  std::array<float, kKnots> kernel{};
  for (int apart = 0; apart < kKnots; ++apart)
    kernel[apart] = std::exp(-std::min(apart * apart / (2 * width * width), 30.0F));
  const std::array<float, kKnots> sums = values_;
  for (int knot = 0; knot < kKnots; ++knot) {
    float sum = 0;
    float weight = prior_weight;
    for (int other = 0; other < kKnots; ++other) {
      sum += kernel[std::abs(knot - other)] * sums[other];
      weight += kernel[std::abs(knot - other)] * weights_[other];
    }
    values_[knot] = sum / weight;
  }
}

float ProfileFit::at(float coordinate) const {
  const auto knot = static_cast<int>(coordinate);
  return values_[knot] + (coordinate - knot) * (values_[knot + 1] - values_[knot]);
}

FloorFit::FloorFit(const SiteGrid& grid) : grid_(grid), values_(grid.padded_cells()), weights_(values_) {}

void FloorFit::clear() {
  std::fill(values_.begin(), values_.end(), 0.0F);
  std::fill(weights_.begin(), weights_.end(), 0.0F);
}

void FloorFit::add(const Stencil& at, float weight, float value) {
  at.add(values_.data(), weight * value);
  at.add(weights_.data(), weight);
}

void FloorFit::solve(float width_m, float prior_weight) {
  grid_.blur(values_, width_m, scratch_);
  grid_.blur(weights_, width_m, scratch_);
  std::transform(values_.begin(), values_.end(), weights_.begin(), values_.begin(),
                 [prior_weight](float sum, float weight) { return sum / (weight + prior_weight); });
}

}  // namespace rftrack
