#include "papers/imaging/pixels.h"

#include <algorithm>

#include "base/error.h"

namespace rftrack {
namespace {

constexpr double kMaxTableBytes = 800e6;
constexpr double kMaxMultiplications = 3e11;

int pixels_across(double length_m, double pixel_m) {
  return static_cast<int>(std::clamp(std::ceil(length_m / pixel_m - 1e-9), 1.0, 4e4));
}

FloorGrid centred_on(Box bounds_m, double pixel_m) {
  const int columns = pixels_across(bounds_m.high.x - bounds_m.low.x, pixel_m);
  const int rows = pixels_across(bounds_m.high.y - bounds_m.low.y, pixel_m);
  return {0.5 * (bounds_m.low + bounds_m.high - pixel_m * Point{columns - 1.0, rows - 1.0}), pixel_m, columns,
          rows};
}

}  // namespace

Pixels::Pixels(Box bounds_m, double pixel_m, std::string setting)
    : FloorGrid(centred_on(bounds_m, pixel_m)), setting_(std::move(setting)) {
  require_affordable(2);
  for (int pixel = 0; pixel < cells(); ++pixel) {
    x_m_.push_back(static_cast<float>(centre_m(pixel).x));
    y_m_.push_back(static_cast<float>(centre_m(pixel).y));
  }
}

void Pixels::require_affordable(double floats_per_pixel, double multiplications_per_pixel) const {
  const double bytes = cells() * floats_per_pixel * sizeof(float);
  const double excess =
      std::max(bytes / kMaxTableBytes, cells() * multiplications_per_pixel / kMaxMultiplications);
  if (excess <= 1) return;
  // The margin allows for the rounding up to whole pixels.
  const double advised_m = std::ceil(1.05 * cell_m * std::sqrt(excess) / 0.05) * 0.05;
  throw Error(
      "{} pixels of {} m are too many for this filter with this site and model: its tables would {}. "
      "Set a larger pixel size in the site file: methods.{} of {:.2f} or more",
      cells(), cell_m,
      bytes > kMaxTableBytes ? fmt::format("take {:.1f} GB", bytes / 1e9) : "take too long to compute",
      setting_, advised_m);
}

void Pixels::draw(std::span<const float> values, float darkest, HeatMap& heat_map) const {
  heat_map.grid = *this;
  heat_map.values.assign(values.begin(), values.begin() + cells());
  const float range = *std::max_element(heat_map.values.begin(), heat_map.values.end()) - darkest;
  for (float& value : heat_map.values) value = range > 0 ? std::max(value - darkest, 0.0F) / range : 0;
}

}  // namespace rftrack
