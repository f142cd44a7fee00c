#include "analysis/plot/charts.h"

#include <algorithm>

#include "analysis/track.h"

namespace rftrack {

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

void draw_zones(Svg& svg, const Axes& floor, const std::vector<Zone>& zones) {
  for (const Zone& zone : zones) {
    std::vector<Point> outline;
    Point sum;
    for (const Point corner : zone.polygon_m) {
      outline.push_back(floor.pixel(corner));
      sum = sum + outline.back();
    }
    const Point middle = 1.0 / static_cast<double>(outline.size()) * sum;
    outline.push_back(outline.front());
    svg.line(outline, {.colour = "#6c757d", .dashed = true});
    svg.text(middle, zone.name, {.anchor = Anchor::kMiddle, .size_px = 11, .halo = true});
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
