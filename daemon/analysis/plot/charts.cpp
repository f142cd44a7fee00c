#include "analysis/plot/charts.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/track.h"

namespace rftrack {
namespace {

constexpr std::string_view kWallColour = "#495057";

/// The mean of the corners or, if that is near an edge as in an L, the place furthest from the edges.
Point label_place(const Polygon& outline_px) {
  constexpr int kSteps = 12;
  Point mean;
  for (const Point corner : outline_px) mean = mean + 1.0 / static_cast<double>(outline_px.size()) * corner;
  const auto [low, high] = building::box_round(outline_px);
  Point deepest = mean;
  for (int row = 1; row < kSteps; ++row) {
    for (int column = 1; column < kSteps; ++column) {
      const Point at{std::lerp(low.x, high.x, 1.0 * column / kSteps),
                     std::lerp(low.y, high.y, 1.0 * row / kSteps)};
      if (signed_distance_m(outline_px, at) < signed_distance_m(outline_px, deepest)) deepest = at;
    }
  }
  return signed_distance_m(outline_px, mean) < 0.7 * signed_distance_m(outline_px, deepest) ? mean : deepest;
}

void draw_walls(Svg& svg, const Axes& axes, const building::Storey& storey) {
  for (const building::Wall& wall : storey.walls) {
    const Point from = axes.pixel(wall.from_m);
    const Point to = axes.pixel(wall.to_m);
    if (wall.door) {
      svg.line(from, to, {"#a0784a", 0.7});
    } else {
      svg.line(from, to, {kWallColour, wall.outer ? 4 : (wall.open ? 1 : 2.5)});
    }
  }
}

void draw_stairs(Svg& svg, Point middle_px, bool up) {
  svg.circle(middle_px, 11, "#fff", {kWallColour});
  std::vector<Point> steps{middle_px + Point{-6, 6}};
  for (int step = 0; step < 3; ++step) {
    steps.push_back(steps.back() + Point{0, -4});
    steps.push_back(steps.back() + Point{4, 0});
  }
  svg.line(steps, {kWallColour, 1.6});
  svg.text(middle_px + Point{0, 22}, up ? "up" : "down",
           {.anchor = Anchor::kMiddle, .size_px = 10, .halo = true});
}

}  // namespace

FloorLayout::FloorLayout(Box floor_m, Point room_px) {
  const Point size_m = floor_m.high - floor_m.low;
  const double longest_m = std::max({size_m.x, size_m.y, 1.0});
  const auto padding_m = [&](double side_m) {
    return std::max(0.045 * longest_m, (0.5 * longest_m - side_m) / 2);
  };
  const Point padding{padding_m(size_m.x), padding_m(size_m.y)};
  range_m = {floor_m.low - padding, floor_m.high + padding};
  const Point span_m = range_m.high - range_m.low;
  size_px = std::min(room_px.x / span_m.x, room_px.y / span_m.y) * span_m;
}

PanelGrid::PanelGrid(size_t panels, Point panel_px)
    : step_px(panel_px + Point{kMarginPx + 10, kMarginPx + 15}),
      size_px(panel_px + Point{panels > 1 ? step_px.x : 0, offset_px(panels - 1).y}) {}

Point PanelGrid::offset_px(size_t panel) const {
  const size_t row = panel / 2;
  return {static_cast<double>(panel % 2) * step_px.x, static_cast<double>(row) * step_px.y};
}

std::string floor_title(const Site& site, int floor) {
  const auto listed = std::ranges::find(site.floors, floor, &Floor::number);
  const bool named = listed != site.floors.end() && !listed->name.empty();
  return fmt::format("floor {}{}", floor, named ? ", " + listed->name : "");
}

void draw_plan(Svg& svg, const Axes& axes, const Site& site, int floor, const building::Storey* storey) {
  if (storey != nullptr) draw_walls(svg, axes, *storey);
  for (const Door& door : site.doors) {
    if (!door.to_floor || (door.floor != floor && door.to_floor != floor)) continue;
    draw_stairs(svg, axes.pixel(door.position_m), floor == std::min(door.floor, *door.to_floor));
  }
  for (const Zone& zone : site.zones) {
    if (zone.floor != floor) continue;
    std::vector<Point> outline;
    for (const Point corner : zone.polygon_m) outline.push_back(axes.pixel(corner));
    const Point label_px = label_place(outline);
    outline.push_back(outline.front());
    if (!zone.room || storey == nullptr) svg.line(outline, {.colour = "#6c757d", .dashed = true});
    svg.text(label_px, zone.name, {.anchor = Anchor::kMiddle, .size_px = 11, .halo = true});
  }
  for (const Node& node : site.nodes) {
    if (node.floor == floor) draw_node(svg, axes, node);
  }
}

void draw_node(Svg& svg, const Axes& floor, const Node& node, std::string_view colour) {
  const Point at = floor.pixel(node.position_m);
  svg.circle(at, 8, colour, {"#fff", 1.5});
  svg.text(at + Point{0, 3.2}, std::to_string(node.id), {Anchor::kMiddle, 9, "#fff", true});
}

void draw_over_time(Svg& svg, const Box& frame_px, const std::vector<Point>& series, double top,
                    std::string_view name, std::string_view colour) {
  const double start_s = series.empty() ? 0 : series.front().x;
  const double end_s = std::max(series.empty() ? 0 : series.back().x, start_s + 1);
  const Axes axes(frame_px, {{start_s, 0}, {end_s, top}});
  axes.draw(svg, "time, s", name);
  const double gap_s = std::max(kMaxGapS, 2 * (end_s - start_s) / (frame_px.high.x - frame_px.low.x));
  const Stroke stroke{colour, 1.2};
  std::vector<Point> line;
  for (auto first = series.begin(); first != series.end();) {
    // Each column of pixels keeps its lowest and highest value.
    const double column_px = std::floor(axes.pixel(*first).x);
    const auto end =
        std::find_if(first, series.end(), [&](Point at) { return axes.pixel(at).x >= column_px + 1; });
    const auto [low, high] = std::minmax_element(first, end, [](Point a, Point b) { return a.y < b.y; });
    line.insert(line.end(), {axes.pixel(*std::min(low, high)), axes.pixel(*std::max(low, high))});
    if (end == series.end() || end->x - (end - 1)->x > gap_s) {
      svg.line(line, stroke);
      line.clear();
    }
    first = end;
  }
}

}  // namespace rftrack
