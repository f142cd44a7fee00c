#pragma once

#include <string>
#include <vector>

#include "analysis/building/storey.h"
#include "analysis/plot/svg.h"
#include "site/site.h"

namespace rftrack {

// What the pictures have in common.

constexpr double kMarginPx = 60;  ///< Room beside and under a chart for its ticks and names.
constexpr TextStyle kTitle{.size_px = 15, .colour = "#111", .bold = true};
constexpr TextStyle kPanelTitle{.size_px = 13, .colour = "#111", .bold = true};

/// Axes of equal scale round `floor_m`, as large as `room_px` allows, with their top left at the origin.
struct FloorLayout {
  FloorLayout(Box floor_m, Point room_px);

  Axes at(Point top_left_px) const { return {{top_left_px, top_left_px + size_px}, range_m}; }

  Box range_m;
  Point size_px;
};

/// Plans of one size, two in a row, with room between them for ticks and a title.
struct PanelGrid {
  PanelGrid(size_t panels, Point panel_px);

  Point offset_px(size_t panel) const;

  Point step_px;
  Point size_px;  ///< From the first plan's frame to the last's.
};

/// "floor 1", or "floor 1, upstairs".
std::string floor_title(const Site& site, int floor);

/// The walls, doors, stairs, zones and nodes of one floor. `storey` is null if it has no nodes.
void draw_plan(Svg& svg, const Axes& axes, const Site& site, int floor, const building::Storey* storey);
void draw_node(Svg& svg, const Axes& floor, const Node& node, std::string_view colour = "#212529");

/// A value over time, in a chart of its own that starts at zero. `series` holds (seconds, value) in time
/// order; long ones keep their peaks, and gaps stay gaps.
void draw_over_time(Svg& svg, const Box& frame_px, const std::vector<Point>& series, double top,
                    std::string_view name, std::string_view colour);

}  // namespace rftrack
