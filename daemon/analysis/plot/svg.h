#pragma once

#include <span>
#include <string>
#include <string_view>

#include "site/geometry.h"

namespace rftrack {

enum class Anchor { kStart, kMiddle, kEnd };

struct TextStyle {
  Anchor anchor = Anchor::kStart;
  double size_px = 12;
  std::string_view colour = "#444";
  bool bold = false;
  bool halo = false;  ///< A white edge, for text on top of a picture.
  bool upward = false;
};

struct Stroke {
  std::string_view colour = "none";
  double width_px = 1;
  double opacity = 1;
  bool dashed = false;
};

/// Builds an SVG picture. Places are in pixels from the top left.
class Svg {
 public:
  explicit Svg(Point size_px);

  void rectangle(const Box& box, std::string_view fill, const Stroke& stroke = {});
  void circle(Point centre, double radius_px, std::string_view fill, const Stroke& stroke = {});
  /// Points within a pixel of the one before are left out.
  void line(std::span<const Point> points, const Stroke& stroke);
  void line(Point from, Point to, const Stroke& stroke);
  /// Any bytes may be given: they stay text.
  void text(Point baseline, std::string_view words, const TextStyle& style = {});

  std::string finish() const { return body_ + "</svg>\n"; }

 private:
  std::string body_;
};

/// A rectangle of a picture with linear axes; y runs upward.
class Axes {
 public:
  Axes(const Box& frame_px, const Box& range) : frame_px_(frame_px), range_(range) {}

  /// Values outside the range go to its edge.
  Point pixel(Point value) const;
  const Box& frame_px() const { return frame_px_; }

  /// Draws the grid, the frame, the ticks' values and the axes' names.
  void draw(Svg& svg, std::string_view x_name, std::string_view y_name) const;

 private:
  Box frame_px_;
  Box range_;
};

/// The first of 1, 2 or 5 times a power of ten that is not less than `value`.
double round_up_nicely(double value);

}  // namespace rftrack
