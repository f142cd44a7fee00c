#pragma once

#include <vector>

#include "analysis/building/storey.h"
#include "analysis/plot/svg.h"
#include "site/site.h"

namespace rftrack {

// What the pictures have in common.

constexpr double kMarginPx = 60;  ///< Room beside and under a chart for its ticks and names.
constexpr TextStyle kTitle{.size_px = 15, .colour = "#111", .bold = true};

using building::include;

/// Axes of equal scale round `floor_m`, as large as `room_px` allows, with their top left at the origin.
struct FloorLayout {
  FloorLayout(Box floor_m, Point room_px);

  Axes at(Point top_left_px) const { return {{top_left_px, top_left_px + size_px}, range_m}; }

  Box range_m;
  Point size_px;
};

void draw_zones(Svg& svg, const Axes& floor, const std::vector<Zone>& zones);
void draw_node(Svg& svg, const Axes& floor, const Node& node, std::string_view colour = "#212529");

/// A value over time, in a chart of its own that starts at zero. `series` holds (seconds, value) in time
/// order; long ones keep their peaks, and gaps stay gaps.
void draw_over_time(Svg& svg, const Box& frame_px, const std::vector<Point>& series, double top,
                    std::string_view name, std::string_view colour);

}  // namespace rftrack
