#include "analysis/plot/track_plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "analysis/plot/charts.h"
#include "base/statistics.h"

namespace rftrack {
namespace {

constexpr size_t kMaxDrawnRows = 40'000;
constexpr size_t kMaxDrawnFloors = 8;
constexpr double kJumpM = 0.3;  ///< Further than someone could have run.
constexpr double kRunningMS = 3;
constexpr double kMostInk = 0.25;  ///< Share of a plan that one track's line may cover.
constexpr Stroke kTruthStroke{"#212529", 1};

/// Colours that colour-blind readers can tell apart. Later curves are dashed.
Stroke stroke_of(size_t index, double width_px) {
  constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b"};
  return {kColours.at(index % kColours.size()), width_px, 1, index / kColours.size() % 2 == 1};
}

/// Draws tracks on the floors of a site.
class FloorPainter {
 public:
  FloorPainter(const Site& site, const Track& truth, std::span<const ScoredTrack> tracks)
      : site_(site), truth_(truth), storeys_(building::storeys_of(site)) {
    for (const Node& node : site.nodes) add_floor(node.floor);
    for (const TrackRow& row : truth) add_floor(row.floor);
    for (const ScoredTrack& scored : tracks) {
      for (const TrackRow& row : scored.track) add_floor(row.floor);
    }
    if (floors_.empty()) floors_.insert(0);

    const Track& rows = truth.empty() && site.nodes.empty() && !tracks.empty() ? tracks.front().track : truth;
    box_m_ = site.bounds_m();
    if (site.nodes.empty() && !rows.empty()) box_m_ = {rows.front().position_m, rows.front().position_m};
    for (const TrackRow& row : rows) building::include(box_m_, row.position_m);
    for (const building::Storey& storey : storeys_) {
      if (!storey.has_rooms()) continue;
      for (const Point corner : {storey.box_m.low, storey.box_m.high}) building::include(box_m_, corner);
    }
    if (site.nodes.empty()) box_m_ = {box_m_.low - Point{0.5, 0.5}, box_m_.high + Point{0.5, 0.5}};
  }

  const std::set<int>& floors() const { return floors_; }
  /// Holds the nodes, the rooms and the truth. A track that strays further is drawn along the edge.
  const Box& box_m() const { return box_m_; }

  void draw(Svg& svg, const Axes& axes, int floor, const Track& track, std::string_view colour) const {
    axes.draw(svg, "x, m", "y, m");
    draw_track(svg, axes, floor, track, report_hold_s(track), {colour, 1.8, 0.6});
    draw_track(svg, axes, floor, truth_, kMaxGapS, kTruthStroke);
    draw_plan(svg, axes, site_, floor, building::find_storey(storeys_, floor));
  }

 private:
  void add_floor(int floor) {
    if (floors_.size() < kMaxDrawnFloors) floors_.insert(floor);
  }

  /// A line breaks where the track leaves the floor or jumps, and is thinner the more of it there is, so that
  /// a noisy track does not fill the picture.
  static void draw_track(Svg& svg, const Axes& axes, int floor, const Track& track, double max_gap_s,
                         Stroke stroke) {
    const size_t stride = track.size() / kMaxDrawnRows + 1;
    std::vector<std::vector<Point>> lines;
    double length_px = 0;
    for (const Stay& stay : split_into_stays(track, max_gap_s)) {
      for (size_t row = 0; row < stay.size(); row += stride) {
        if (stay[row].floor != floor) continue;
        const Point at = axes.pixel(stay[row].position_m);
        const TimedPoint& before = stay[row - std::min(row, stride)];
        const double reach_m = kJumpM + kRunningMS * (stay[row].t_s - before.t_s);
        if (row == 0 || before.floor != floor ||
            distance(before.position_m, stay[row].position_m) > reach_m) {
          lines.push_back({at});
        } else {
          length_px += distance(lines.back().back(), at);
          lines.back().push_back(at);
        }
      }
    }
    const Point size_px = axes.frame_px().high - axes.frame_px().low;
    const double thin_px =
        std::clamp(kMostInk * size_px.x * size_px.y / std::max(length_px, 1.0), 0.3, stroke.width_px);
    const Stroke thin{stroke.colour, thin_px, stroke.opacity};
    for (const std::vector<Point>& line : lines) svg.line(line, line.front() == line.back() ? stroke : thin);
  }

  const Site& site_;
  const Track& truth_;
  std::vector<building::Storey> storeys_;
  std::set<int> floors_;
  Box box_m_;
};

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
  std::string text = fmt::format("RMSE {:.2f} m, seen {:.0f}%", *score.rmse_m, 100 * score.seen.value_or(0));
  if (score.right_floor) text += fmt::format(", floor {:.0f}%", 100 * *score.right_floor);
  if (score.right_room) text += fmt::format(", room {:.0f}%", 100 * *score.right_room);
  return text;
}

}  // namespace

std::string plot_evaluation(const Site& site, const Track& truth, const ScoredTrack& scored) {
  const Score& score = scored.score;
  const FloorPainter painter(site, truth, {&scored, 1});
  const bool several = painter.floors().size() > 1;
  const FloorLayout layout(painter.box_m(), several ? Point{440, 420} : Point{560, 480});
  const PanelGrid grid(painter.floors().size(), layout.size_px);
  const double top_px = several ? 90 : 64;
  const double bottom_px = top_px + std::max(grid.size_px.y, 400.0);
  const double left_px = 2 * kMarginPx + 15 + grid.size_px.x;
  const double right_px = left_px + 420;
  const double middle_px = (top_px + bottom_px) / 2;
  const Stroke stroke = stroke_of(0, 2);

  Svg svg({right_px + 30, bottom_px + 50});
  svg.text({kMarginPx, 28}, fmt::format("{}: {}", scored.name, headline(score)), kTitle);
  draw_key(svg, {kMarginPx, 52}, kTruthStroke, "truth");
  draw_key(svg, {kMarginPx + 90, 52}, stroke, "track");
  size_t panel = 0;
  for (const int floor : painter.floors()) {
    const Point corner = Point{kMarginPx, top_px} + grid.offset_px(panel++);
    if (several) svg.text(corner - Point{0, 8}, floor_title(site, floor), kPanelTitle);
    painter.draw(svg, layout.at(corner), floor, scored.track, stroke.colour);
  }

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
  const FloorPainter painter(site, truth, tracks);
  const size_t floors = painter.floors().size();
  const size_t panels = tracks.size() * floors;
  size_t columns = panels == 4 ? 2 : std::clamp<size_t>(panels, 2, panels > 9 ? 4 : 3);
  if (floors > 1) columns = floors;  // A row for each track.
  const size_t rows = (panels + columns - 1) / columns;
  const FloorLayout layout(painter.box_m(), {340, 340});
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
    size_t panel = index * floors;
    for (const int floor : painter.floors()) {
      const size_t row = panel / columns;
      const Point corner{kMarginPx + static_cast<double>(panel % columns) * cell_px.x,
                         chart_bottom_px + 100 + static_cast<double>(row) * cell_px.y};
      svg.text(corner - Point{0, 25}, scored.name + (floors > 1 ? ": " + floor_title(site, floor) : ""),
               kPanelTitle);
      if (panel++ % floors == 0) svg.text(corner - Point{0, 9}, headline(scored.score));
      painter.draw(svg, layout.at(corner), floor, scored.track, stroke.colour);
    }
  }
  return svg.finish();
}

}  // namespace rftrack
