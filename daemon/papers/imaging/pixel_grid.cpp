#include "papers/imaging/pixel_grid.h"

#include <algorithm>

#include "base/error.h"

namespace rftrack {
namespace {

constexpr double kMaxTableBytes = 800e6;
constexpr double kMaxMultiplications = 3e11;

int pixels_across(double length_m, double pixel_m) {
  return static_cast<int>(std::clamp(std::ceil(length_m / pixel_m - 1e-9), 1.0, 4e4));
}

}  // namespace

PixelGrid::PixelGrid(Box bounds_m, double pixel_m, std::string setting)
    : pixel_m_(pixel_m),
      setting_(std::move(setting)),
      columns_(pixels_across(bounds_m.high.x - bounds_m.low.x, pixel_m)),
      rows_(pixels_across(bounds_m.high.y - bounds_m.low.y, pixel_m)),
      origin_m_(0.5 * (bounds_m.low + bounds_m.high - pixel_m * Point{columns_ - 1.0, rows_ - 1.0})) {
  require_affordable(2);
  for (int pixel = 0; pixel < size(); ++pixel) {
    x_m_.push_back(static_cast<float>(centre_m(pixel).x));
    y_m_.push_back(static_cast<float>(centre_m(pixel).y));
  }
}

void PixelGrid::require_affordable(double floats_per_pixel, double multiplications_per_pixel) const {
  const double bytes = size() * floats_per_pixel * sizeof(float);
  const double excess =
      std::max(bytes / kMaxTableBytes, size() * multiplications_per_pixel / kMaxMultiplications);
  if (excess <= 1) return;
  // The margin allows for the rounding up to whole pixels.
  const double cure_m = std::ceil(1.05 * pixel_m_ * std::sqrt(excess) / 0.05) * 0.05;
  throw Error(
      "{} pixels of {} m are too many for this filter with this site and model: its tables would {}. "
      "Set a larger pixel size in the site file: methods.{} of {:.2f} or more",
      size(), pixel_m_,
      bytes > kMaxTableBytes ? fmt::format("take {:.1f} GB", bytes / 1e9) : "take too long to compute",
      setting_, cure_m);
}

void PixelGrid::draw(std::span<const float> values, float darkest, HeatMap& heat_map) const {
  heat_map.origin_m = origin_m_;
  heat_map.cell_m = pixel_m_;
  heat_map.columns = columns_;
  heat_map.rows = rows_;
  heat_map.values.assign(values.begin(), values.begin() + size());
  const float range = *std::max_element(heat_map.values.begin(), heat_map.values.end()) - darkest;
  for (float& value : heat_map.values) value = range > 0 ? std::max(value - darkest, 0.0F) / range : 0;
}

}  // namespace rftrack
