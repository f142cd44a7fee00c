#include "analysis/plot/svg.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"

namespace rftrack {
namespace {

std::string escaped(std::string_view words) {
  const bool valid = is_utf8(words);
  std::string safe;
  for (const char letter : words) {
    const auto byte = static_cast<unsigned char>(letter);
    if (letter == '<' || letter == '>' || letter == '&') {
      safe += fmt::format("&#{};", static_cast<int>(byte));
    } else {
      safe += byte < ' ' || (byte > '~' && !valid) ? '?' : letter;
    }
  }
  return safe;
}

std::string attributes(const Stroke& stroke) {
  if (stroke.colour == "none") return "";
  return fmt::format(R"( stroke="{}" stroke-width="{:g}" stroke-opacity="{:g}"{})", stroke.colour,
                     stroke.width_px, stroke.opacity, stroke.dashed ? R"( stroke-dasharray="4 4")" : "");
}

std::vector<double> ticks(double low, double high, double step) {
  std::vector<double> values;
  const double first = std::ceil(low / step - 1e-9);
  for (int tick = 0; tick < 50 && (first + tick) * step <= high + 1e-9 * step; ++tick) {
    values.push_back((first + tick) * step);
  }
  return values;
}

}  // namespace

Svg::Svg(Point size_px)
    : body_(fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" )"
                        R"(viewBox="0 0 {0:.0f} {1:.0f}" font-family="sans-serif" stroke-linejoin="round">)"
                        "\n",
                        size_px.x, size_px.y)) {
  rectangle({{}, size_px}, "#fff");
}

void Svg::rectangle(const Box& box, std::string_view fill, const Stroke& stroke) {
  body_ += fmt::format(R"(<rect x="{:.0f}" y="{:.0f}" width="{:.0f}" height="{:.0f}" fill="{}"{}/>)"
                       "\n",
                       std::round(box.low.x), std::round(box.low.y),
                       std::round(box.high.x) - std::round(box.low.x),
                       std::round(box.high.y) - std::round(box.low.y), fill, attributes(stroke));
}

void Svg::circle(Point centre, double radius_px, std::string_view fill, const Stroke& stroke) {
  body_ += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{:g}" fill="{}"{}/>)"
                       "\n",
                       centre.x, centre.y, radius_px, fill, attributes(stroke));
}

void Svg::line(std::span<const Point> points, const Stroke& stroke) {
  if (points.empty()) return;
  Point last = points.front();
  body_ += fmt::format(R"(<polyline fill="none"{}{} points="{:.1f},{:.1f})", attributes(stroke),
                       stroke.dashed ? "" : R"( stroke-linecap="round")", last.x, last.y);
  for (const Point& point : points) {
    if (distance(point, last) < 1 && &point != &points.back()) continue;
    body_ += fmt::format(" {:.1f},{:.1f}", point.x, point.y);
    last = point;
  }
  body_ += "\"/>\n";
}

void Svg::line(Point from, Point to, const Stroke& stroke) {
  line(std::array{from, to}, stroke);
}

void Svg::text(Point baseline, std::string_view words, const TextStyle& style) {
  constexpr std::array kAnchors{"start", "middle", "end"};
  const auto write = [&](std::string_view paint) {
    body_ +=
        fmt::format(R"svg(<text transform="translate({:.1f} {:.1f}){}" text-anchor="{}" font-size="{:g}" )svg"
                    R"(fill="{}"{}{}>{}</text>)"
                    "\n",
                    baseline.x, baseline.y, style.upward ? " rotate(-90)" : "",
                    kAnchors.at(static_cast<size_t>(style.anchor)), style.size_px, style.colour,
                    style.bold ? R"( font-weight="bold")" : "", paint, escaped(words));
  };
  if (style.halo) write(attributes({"#fff", 3, 0.85}));
  write("");
}

Point Axes::pixel(Point value) const {
  const auto share = [](double at, double low, double high) {
    return high > low ? std::clamp((at - low) / (high - low), 0.0, 1.0) : 0.5;
  };
  return {std::lerp(frame_px_.low.x, frame_px_.high.x, share(value.x, range_.low.x, range_.high.x)),
          std::lerp(frame_px_.high.y, frame_px_.low.y, share(value.y, range_.low.y, range_.high.y))};
}

void Axes::draw(Svg& svg, std::string_view x_name, std::string_view y_name) const {
  const auto [top_left, bottom_right] = frame_px_;
  const Point size_px = bottom_right - top_left;
  const Point span = range_.high - range_.low;
  const Stroke grid{"#e9ecef"};
  for (const double x : ticks(range_.low.x, range_.high.x, round_up_nicely(span.x * 42 / size_px.x))) {
    const Point foot = pixel({x, range_.low.y});
    svg.line(foot, {foot.x, top_left.y}, grid);
    svg.text(foot + Point{0, 15}, fmt::format("{:.10g}", x), {Anchor::kMiddle, 11});
  }
  for (const double y : ticks(range_.low.y, range_.high.y, round_up_nicely(span.y * 32 / size_px.y))) {
    const Point foot = pixel({range_.low.x, y});
    svg.line(foot, {bottom_right.x, foot.y}, grid);
    svg.text(foot + Point{-6, 4}, fmt::format("{:.10g}", y), {Anchor::kEnd, 11});
  }
  svg.rectangle(frame_px_, "none", {"#adb5bd"});
  svg.text({top_left.x + size_px.x / 2, bottom_right.y + 33}, x_name, {Anchor::kMiddle});
  svg.text({top_left.x - 38, top_left.y + size_px.y / 2}, y_name,
           {.anchor = Anchor::kMiddle, .upward = true});
}

double round_up_nicely(double value) {
  value = std::max(value, 1e-6);
  const double decade = std::pow(10, std::floor(std::log10(value)));
  for (const double factor : {1, 2, 5}) {
    if (factor * decade >= value) return factor * decade;
  }
  return 10 * decade;
}

}  // namespace rftrack
