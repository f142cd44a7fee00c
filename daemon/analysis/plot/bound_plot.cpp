#include "analysis/plot/bound_plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "analysis/plot/charts.h"

namespace rftrack {
namespace {

// The scale is logarithmic and the same for every site, so that pictures can be compared.
constexpr double kBestM = 0.02;
constexpr double kWorstM = 1.42;
constexpr int kShades = 32;
constexpr std::string_view kSuggestedColour = "#008a3e";
constexpr std::string_view kPathColour = "#0072b2";

double scale_share(double error_m) {
  return std::clamp(std::log(error_m / kBestM) / std::log(kWorstM / kBestM), 0.0, 1.0);
}

int shade_of(double error_m) {
  return std::min(static_cast<int>(scale_share(error_m) * kShades), kShades - 1);
}

/// From pale where the bound is low to dark red where it is high.
std::string colour_of(int shade) {
  constexpr std::array<std::array<double, 3>, 5> kStops{
      {{255, 253, 240}, {254, 230, 165}, {250, 165, 90}, {215, 70, 60}, {110, 20, 60}}};
  const double place = (shade + 0.5) / kShades * (kStops.size() - 1);
  const auto stop = static_cast<size_t>(place);
  std::string colour = "#";
  for (size_t part = 0; part < 3; ++part) {
    const double level = std::lerp(kStops[stop][part], kStops[stop + 1][part], place - std::floor(place));
    colour += fmt::format("{:02x}", static_cast<int>(level));
  }
  return colour;
}

void draw_map(Svg& svg, const Axes& floor, const BoundMap& map) {
  const auto corner_px = [&](int column, int row) {
    return floor.pixel(map.origin_m + map.cell_m * Point{column - 0.5, row - 0.5});
  };
  for (int row = 0; row < map.rows; ++row) {
    const auto shade = [&](int column) {
      const size_t cell = row * map.columns + column;
      return map.outdoors[cell] ? -1 : shade_of(bound_m(map.cells[cell]));
    };
    for (int first = 0, end = 0; first < map.columns; first = end) {
      while (end < map.columns && shade(end) == shade(first)) ++end;
      if (shade(first) >= 0)
        svg.rectangle({corner_px(first, row + 1), corner_px(end, row)}, colour_of(shade(first)));
    }
  }
}

void draw_scale(Svg& svg, const Box& bar_px) {
  const auto height_px = [&](double share) { return std::lerp(bar_px.high.y, bar_px.low.y, share); };
  for (int shade = 0; shade < kShades; ++shade) {
    svg.rectangle({{bar_px.low.x, height_px((shade + 1.0) / kShades)},
                   {bar_px.high.x, height_px(1.0 * shade / kShades)}},
                  colour_of(shade));
  }
  svg.rectangle(bar_px, "none", {"#adb5bd"});
  for (const double error_m : {0.02, 0.05, 0.1, 0.2, 0.5, 1.0}) {
    svg.text({bar_px.high.x + 6, height_px(scale_share(error_m)) + 4}, fmt::format("{:g} m", error_m),
             {.size_px = 11});
  }
}

void draw_path(Svg& svg, const Axes& axes, const std::vector<TimedPoint>& path, int floor) {
  std::vector<Point> line;
  for (const TimedPoint& point : path) {
    if (point.floor == floor) line.push_back(axes.pixel(point.position_m));
    if (point.floor == floor && &point != &path.back()) continue;
    svg.line(line, {kPathColour, 1.5});
    line.clear();
  }
}

std::string figures_text(std::vector<double> bounds_m) {
  const BoundFigures figures = summarise_bounds(std::move(bounds_m));
  return fmt::format("mean {:.2f} m, best {:.2f} m, worst {:.2f} m", figures.mean_m, figures.min_m,
                     figures.max_m);
}

}  // namespace

std::string plot_plan(const Site& site, const Plan& plan) {
  Box box_m = site.bounds_m();
  for (const Suggestion& suggestion : plan.suggestions) building::include(box_m, suggestion.node.position_m);
  for (const auto& [storey, map] : plan.floors) {
    if (!storey.has_rooms()) continue;
    for (const Point corner : {storey.box_m.low, storey.box_m.high}) building::include(box_m, corner);
  }
  const bool several = plan.floors.size() > 1;
  const FloorLayout layout(box_m, several ? Point{500, 480} : Point{680, 600});
  const PanelGrid grid(plan.floors.size(), layout.size_px);
  const Point start_px{kMarginPx, several ? 92.0 : 64.0};
  const Point end_px = start_px + grid.size_px;
  Svg svg({std::max(end_px.x + 105, 560.0), end_px.y + (plan.path.empty() ? 50 : 270)});

  svg.text({kMarginPx, 28}, fmt::format("{}: least position error from one cycle", site.name), kTitle);
  svg.text({kMarginPx, 50}, figures_text(all_bounds_m(plan.floors)) +
                                (plan.suggestions.empty() ? "" : ", with the suggested nodes in green"));
  draw_scale(svg, {{end_px.x + 20, start_px.y}, {end_px.x + 36, start_px.y + layout.size_px.y}});
  for (size_t panel = 0; panel < plan.floors.size(); ++panel) {
    const auto& [storey, map] = plan.floors[panel];
    const int floor = storey.floor.number;
    const Axes axes = layout.at(start_px + grid.offset_px(panel));
    if (several) {
      svg.text(axes.frame_px().low - Point{0, 8},
               fmt::format("{}: mean {:.2f} m", floor_title(site, floor),
                           summarise_bounds(map_bounds_m(map)).mean_m),
               kPanelTitle);
    }
    axes.draw(svg, "x, m", "y, m");
    draw_map(svg, axes, map);
    draw_path(svg, axes, plan.path, floor);
    draw_plan(svg, axes, site, floor, &storey);
    for (const Suggestion& suggestion : plan.suggestions) {
      if (suggestion.node.floor == floor) draw_node(svg, axes, suggestion.node, kSuggestedColour);
    }
  }

  if (!plan.path.empty()) {
    std::vector<Point> series;
    std::vector<double> bounds_m;
    for (const auto& [t_s, error_m] : plan.path_bounds) {
      series.push_back({t_s, error_m});
      bounds_m.push_back(error_m);
    }
    // The start, before anything is known, would flatten the rest.
    draw_over_time(svg, {{kMarginPx, end_px.y + 60}, end_px + Point{0, 220}}, series,
                   round_up_nicely(2.5 * summarise_bounds(bounds_m).p80_m), "bound on the track, m",
                   kPathColour);
  }
  return svg.finish();
}

}  // namespace rftrack
