#include "papers/imaging/image.h"

#include <algorithm>

namespace rftrack::papers {

Image::Image(const Site& site, const LinkModel& model, const ImageParameters& parameters,
             LinkWeighting weighting, std::string_view section)
    : projection_(site, model, parameters, weighting, section),
      pixels_(projection_.image_floats()),
      nodes_(site.node_count()),
      found_(pixels_.size() + 1) {}

std::span<const loops::WeightedRow> Image::terms_of(const Observation& observation) {
  size_t count = 0;
  for (int rx = 0; rx < nodes_; ++rx) {
    if (!observation.has(rx)) continue;
    const auto [values, weight] = projection_.image_of(observation.link(rx));
    terms_[count++] = {values, weight * observation.change_db[rx]};
  }
  return std::span(terms_).first(count);
}

std::span<const int> Image::pixels_above(double threshold) {
  const auto level = static_cast<float>(threshold * highest_);
  if (level <= 0) return {};  // This also keeps out the padding, which is zero.
  return std::span(found_).first(loops::find_at_least(pixels_, level, found_.data()));
}

std::optional<Fix> Image::brightest(double variance_m2) {
  const auto found = pixels_above(1);
  if (found.empty()) return std::nullopt;
  return Fix{grid().centre_m(found.front()), {variance_m2, 0, variance_m2}};
}

std::optional<Fix> Image::centroid(double threshold) {
  const auto found = pixels_above(threshold);
  if (found.empty()) return std::nullopt;
  const auto x_m = grid().x_m();
  const auto y_m = grid().y_m();
  const Point anchor_m{x_m[found.front()], y_m[found.front()]};
  double total = 0;
  Point first;
  Covariance second;
  for (const int pixel : found) {
    const double weight = pixels_[pixel];
    const Point offset_m = Point{x_m[pixel], y_m[pixel]} - anchor_m;
    const Point moment = weight * offset_m;
    total += weight;
    first = first + moment;
    second = {second.xx + moment.x * offset_m.x, second.xy + moment.x * offset_m.y,
              second.yy + moment.y * offset_m.y};
  }
  const Point mean_m = (1 / total) * first;
  const double floor_m2 = grid().rounding_var_m2();
  return Fix{anchor_m + mean_m,
             {second.xx / total - mean_m.x * mean_m.x + floor_m2, second.xy / total - mean_m.x * mean_m.y,
              second.yy / total - mean_m.y * mean_m.y + floor_m2}};
}

void CycleImage::add(const Observation& observation) {
  loops::add_rows(terms_of(observation), sum_);
}

void CycleImage::finish() {
  pixels_.swap(sum_);
  std::fill(sum_.begin(), sum_.end(), 0.0F);
  highest_ = loops::maximum(pixels_);
}

void CycleImage::reset() {
  std::fill(sum_.begin(), sum_.end(), 0.0F);
  finish();
}

FilteredImage::FilteredImage(const Site& site, const LinkModel& model, const ImageParameters& parameters,
                             const ImageFilterParameters& filter, std::string_view section)
    : Image(site, model, parameters, LinkWeighting::kByLength, section),
      filter_(filter),
      rates_(pixels_.size()),
      nodes_(site.node_count()) {
  reset();
}

void FilteredImage::step(const Observation& observation) {
  const double dt_s = steps_ > 0 ? observation.t_s - t_s_ : 0;
  t_s_ = observation.t_s;
  if (!settled()) ++steps_;

  // Equations 35 and 36.
  const double noise = filter_.process_noise * dt_s;
  const Covariance& old = covariance_;
  const Covariance predicted{old.xx + dt_s * (2 * old.xy + dt_s * old.yy) + noise * dt_s * dt_s / 3,
                             old.xy + dt_s * old.yy + noise * dt_s / 2, old.yy + noise};
  const double level_gain = predicted.xx / (predicted.xx + filter_.noise_var_db2);
  const double rate_gain = predicted.xy / (predicted.xx + filter_.noise_var_db2);
  covariance_ = {level_gain * filter_.noise_var_db2, rate_gain * filter_.noise_var_db2,
                 predicted.yy - rate_gain * predicted.xy};
  const loops::PixelStep step{static_cast<float>(dt_s), static_cast<float>(level_gain),
                              static_cast<float>(rate_gain)};
  highest_ = loops::filter_pixels(terms_of(observation), step, pixels_, rates_);
}

bool FilteredImage::settled() const {
  constexpr int kCycles = 4;
  return steps_ >= kCycles * nodes_;
}

void FilteredImage::reset() {
  std::fill(pixels_.begin(), pixels_.end(), 0.0F);
  std::fill(rates_.begin(), rates_.end(), 0.0F);
  highest_ = 0;
  covariance_ = {1, 0, 1};
  steps_ = 0;
}

}  // namespace rftrack::papers
