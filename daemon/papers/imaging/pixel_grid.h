#pragma once

#include <span>
#include <string>

#include "estimate/heat_map.h"
#include "papers/imaging/float_rows.h"
#include "site/geometry.h"

namespace rftrack {

/// Square pixels that cover a box, numbered row by row from low y.
class PixelGrid {
 public:
  /// `setting` is the key of the site file that sets `pixel_m`, to be named if the grid is too fine.
  PixelGrid(Box bounds_m, double pixel_m, std::string setting);

  double pixel_m() const { return pixel_m_; }
  int columns() const { return columns_; }
  int rows() const { return rows_; }
  int size() const { return columns_ * rows_; }
  double area_m2() const { return size() * pixel_m_ * pixel_m_; }

  Point centre_m(int pixel) const {
    const int row = pixel / columns_;
    return origin_m_ + pixel_m_ * Point{static_cast<double>(pixel % columns_), static_cast<double>(row)};
  }

  /// Variance on each axis of a position that is only known to lie in a pixel.
  double rounding_var_m2() const { return pixel_m_ * pixel_m_ / 12; }

  /// The coordinates of every centre.
  std::span<const float> x_m() const { return x_m_; }
  std::span<const float> y_m() const { return y_m_; }

  /// Throws Error if tables of this many floats per pixel would not fit in memory, or this many
  /// multiplications per pixel would keep the filter from starting within seconds.
  void require_affordable(double floats_per_pixel, double multiplications_per_pixel = 0) const;

  /// Draws the values from `darkest` up to the highest.
  void draw(std::span<const float> values, float darkest, HeatMap& heat_map) const;

 private:
  double pixel_m_;
  std::string setting_;
  int columns_;
  int rows_;
  Point origin_m_;
  FloatRow x_m_;
  FloatRow y_m_;
};

}  // namespace rftrack
