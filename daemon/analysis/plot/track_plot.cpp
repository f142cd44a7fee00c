#include "analysis/plot/track_plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "analysis/plot/charts.h"
#include "base/statistics.h"

namespace rftrack {
namespace {

constexpr size_t kMaxDrawnRows = 40'000;
constexpr Stroke kTruthStroke{"#212529", 1};

/// Colours that colour-blind readers can tell apart. Later curves are dashed.
Stroke stroke_of(size_t index, double width_px) {
  constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b"};
  return {kColours.at(index % kColours.size()), width_px, 1, index / kColours.size() % 2 == 1};
}

/// Holds the nodes and the truth. A track that strays further is drawn along the edge.
Box floor_of(const Site& site, const Track& truth, const Track& fallback) {
  const Track& rows = truth.empty() && site.nodes.empty() ? fallback : truth;
  Box box = site.bounds_m();
  if (site.nodes.empty() && !rows.empty()) box = {rows.front().position_m, rows.front().position_m};
  for (const TrackRow& row : rows) include(box, row.position_m);
  if (site.nodes.empty()) box = {box.low - Point{0.5, 0.5}, box.high + Point{0.5, 0.5}};
  return box;
}

void draw_track(Svg& svg, const Axes& floor, const Track& track, const Stroke& stroke) {
  const size_t stride = track.size() / kMaxDrawnRows + 1;
  for (const Stay& stay : split_into_stays(track)) {
    std::vector<Point> line;
    for (size_t row = 0; row < stay.size(); row += stride) line.push_back(floor.pixel(stay[row].position_m));
    svg.line(line, stroke);
  }
}

void draw_floor(Svg& svg, const Axes& floor, const Site& site, const Track& truth, const Track& track,
                std::string_view colour) {
  floor.draw(svg, "x, m", "y, m");
  draw_track(svg, floor, track, {colour, 1.8, 0.6});
  draw_track(svg, floor, truth, kTruthStroke);
  draw_zones(svg, floor, site.zones);
  for (const Node& node : site.nodes) draw_node(svg, floor, node);
}

void draw_distribution(Svg& svg, const Axes& axes, const Score& score, const Stroke& stroke) {
  std::vector<double> sorted_m;
  for (const TimedError& error : score.errors) sorted_m.push_back(error.error_m);
  if (sorted_m.empty()) return;
  std::sort(sorted_m.begin(), sorted_m.end());
  std::vector<Point> line;
  for (int step = 0; step <= 400; ++step) {
    line.push_back(axes.pixel({quantile(sorted_m, step / 400.0), step / 4.0}));
    if (line.back().x >= axes.frame_px().high.x) break;
  }
  svg.line(line, stroke);
}

Axes distribution_axes(Svg& svg, const Box& frame_px, double widest_m) {
  const Axes axes(frame_px, {{}, {std::max(widest_m, 0.05), 100}});
  axes.draw(svg, "error, m", "positions within it, %");
  return axes;
}

void draw_key(Svg& svg, Point at, const Stroke& stroke, std::string_view name) {
  svg.line(at + Point{0, -4}, at + Point{24, -4}, stroke);
  svg.text(at + Point{32, 0}, name);
}

std::string headline(const Score& score) {
  if (!score.rmse_m) return "no position to score";
  return fmt::format("RMSE {:.2f} m, seen {:.0f}%", *score.rmse_m, 100 * score.seen.value_or(0));
}

}  // namespace

std::string plot_evaluation(const Site& site, const Track& truth, const ScoredTrack& scored) {
  const Score& score = scored.score;
  const FloorLayout layout(floor_of(site, truth, scored.track), {560, 480});
  const double top_px = 64;
  const double bottom_px = top_px + std::max(layout.size_px.y, 400.0);
  const double left_px = 2 * kMarginPx + 15 + layout.size_px.x;
  const double right_px = left_px + 420;
  const double middle_px = (top_px + bottom_px) / 2;
  const Stroke stroke = stroke_of(0, 2);

  Svg svg({right_px + 30, bottom_px + 50});
  svg.text({kMarginPx, 28}, fmt::format("{}: {}", scored.name, headline(score)), kTitle);
  draw_key(svg, {kMarginPx, 52}, kTruthStroke, "truth");
  draw_key(svg, {kMarginPx + 90, 52}, stroke, "track");
  draw_floor(svg, layout.at({kMarginPx, top_px}), site, truth, scored.track, stroke.colour);

  std::vector<Point> errors;
  for (const TimedError& error : score.errors) errors.push_back({error.t_s, error.error_m});
  const double top_m = std::max(1.05 * score.max_m.value_or(1), 0.05);
  draw_over_time(svg, {{left_px, top_px}, {right_px, middle_px - 30}}, errors, top_m, "error, m",
                 stroke.colour);
  const Box frame_px{{left_px, middle_px + 30}, {right_px, bottom_px}};
  draw_distribution(svg, distribution_axes(svg, frame_px, std::min(top_m, 2 * score.p95_m.value_or(1))),
                    score, stroke);
  return svg.finish();
}

std::string plot_comparison(const Site& site, const Track& truth, std::span<const ScoredTrack> tracks) {
  const size_t columns =
      tracks.size() == 4 ? 2 : std::clamp<size_t>(tracks.size(), 2, tracks.size() > 9 ? 4 : 3);
  const size_t rows = (tracks.size() + columns - 1) / columns;
  const FloorLayout layout(floor_of(site, truth, {}), {340, 340});
  const Point cell_px{340 + kMarginPx + 10, layout.size_px.y + 100};
  const double width_px = static_cast<double>(columns) * cell_px.x + 15;
  const double chart_bottom_px = 44 + std::max(260.0, 20.0 * static_cast<double>(tracks.size() + 1));
  Svg svg({width_px, chart_bottom_px + 55 + static_cast<double>(rows) * cell_px.y});

  double widest_m = 0;
  for (const ScoredTrack& scored : tracks) widest_m = std::max(widest_m, scored.score.p95_m.value_or(0));
  const double key_px = width_px - 330;
  svg.text({kMarginPx, 28}, "Position errors", kTitle);
  const Axes chart = distribution_axes(svg, {{kMarginPx, 44}, {key_px - 30, chart_bottom_px}},
                                       std::min(1.2 * widest_m, 4.0));
  draw_key(svg, {key_px, 56}, kTruthStroke, "truth");

  for (size_t index = 0; index < tracks.size(); ++index) {
    const ScoredTrack& scored = tracks[index];
    const Stroke stroke = stroke_of(index, 2);
    draw_distribution(svg, chart, scored.score, stroke);
    draw_key(svg, {key_px, 76 + 20 * static_cast<double>(index)}, stroke, scored.name);
    const size_t row = index / columns;
    const Point corner{kMarginPx + static_cast<double>(index % columns) * cell_px.x,
                       chart_bottom_px + 100 + static_cast<double>(row) * cell_px.y};
    svg.text(corner - Point{0, 25}, scored.name, {.size_px = 13, .colour = "#111", .bold = true});
    svg.text(corner - Point{0, 9}, headline(scored.score));
    draw_floor(svg, layout.at(corner), site, truth, scored.track, stroke.colour);
  }
  return svg.finish();
}

}  // namespace rftrack
