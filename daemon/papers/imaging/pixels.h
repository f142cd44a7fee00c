#pragma once

#include <span>
#include <string>

#include "estimate/heat_map.h"
#include "papers/imaging/float_rows.h"
#include "site/geometry.h"

namespace rftrack {

/// The cells of a grid as the pixels of an image, with their coordinates laid out for the vector loops.
class Pixels : public FloorGrid {
 public:
  /// `setting` is the key of the site file that sets `pixel_m`, to be named if the grid is too fine.
  Pixels(Box bounds_m, double pixel_m, std::string setting);

  double area_m2() const { return cells() * cell_m * cell_m; }
  /// Variance on each axis of a position that is only known to lie in a pixel.
  double rounding_var_m2() const { return cell_m * cell_m / 12; }

  /// The coordinates of every centre.
  std::span<const float> x_m() const { return x_m_; }
  std::span<const float> y_m() const { return y_m_; }

  /// Throws Error if tables of this many floats per pixel would not fit in memory, or this many
  /// multiplications per pixel would keep the filter from starting within seconds.
  void require_affordable(double floats_per_pixel, double multiplications_per_pixel = 0) const;

  /// Draws the values from `darkest` up to the highest.
  void draw(std::span<const float> values, float darkest, HeatMap& heat_map) const;

 private:
  std::string setting_;
  FloatRow x_m_;
  FloatRow y_m_;
};

}  // namespace rftrack
