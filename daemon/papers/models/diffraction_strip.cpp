#include "papers/models/diffraction_strip.h"

#include <algorithm>
#include <numbers>

namespace rftrack {
namespace {

double decibels(double ratio) {
  return 10 * std::log10(std::max(ratio, 1e-12));
}

/// The strip spans two standard deviations of the Gaussian profile on each side.
double fall_rate_per_m2(double strip_m) {
  return 8 / (strip_m * strip_m);
}

}  // namespace

DiffractionStrip::DiffractionStrip(const DiffractionBody& body, const DiffractionLink& link, Point tx_m,
                                   Point rx_m)
    : start_m(tx_m),
      direction(tx_m == rx_m ? Point{1, 0} : (1 / distance(tx_m, rx_m)) * (rx_m - tx_m)),
      length_m(std::max(distance(tx_m, rx_m), 1e-3)),
      near_field_m(std::min<double>(body.half_width_m, length_m / 2)),
      attenuation_rate_per_m2(fall_rate_per_m2(body.attenuation_strip_m)),
      deviation_rate_per_m2(fall_rate_per_m2(body.deviation_strip_m)),
      empty_deviation_db(link.empty_deviation_db) {
  // Equations 7 and 9, with the Fresnel radius of equation 6: r² = wavelength q (length - q) / length.
  const double scale = std::numbers::pi * std::numbers::pi / 2 * length_m / body.wavelength_m;
  const double width_m2 = body.half_width_m * body.half_width_m;
  const double depth_m2 = body.half_depth_m * body.half_depth_m;
  attenuation_db = decibels(scale * (width_m2 + depth_m2)) + link.attenuation_db;
  deviation_db = decibels(scale * std::abs(width_m2 - depth_m2)) + link.deviation_db;
}

LinkResponse DiffractionStrip::response(Point person_m) const {
  const double along_m = dot(person_m - start_m, direction);
  const Point away_m = person_m - start_m - std::clamp(along_m, 0.0, length_m) * direction;
  const double away_m2 = dot(away_m, away_m);
  if (std::min(attenuation_rate_per_m2, deviation_rate_per_m2) * away_m2 > 30) {
    return {0, empty_deviation_db * empty_deviation_db, {}};
  }
  const double q_m = std::clamp(along_m, near_field_m, length_m - near_field_m);
  const double widening_db = decibels(q_m * (length_m - q_m));
  const double spread_db = empty_deviation_db + std::max(deviation_db - widening_db, 0.0) *
                                                    std::exp(-deviation_rate_per_m2 * away_m2);
  if (attenuation_db <= widening_db) return {0, spread_db * spread_db, {}};

  const double fall = std::exp(-attenuation_rate_per_m2 * away_m2);
  const double mean_db = (widening_db - attenuation_db) * fall;
  const double widening_db_per_m =
      q_m == along_m ? 10 / std::numbers::ln10 * (1 / q_m - 1 / (length_m - q_m)) : 0;
  return {mean_db, spread_db * spread_db,
          (widening_db_per_m * fall) * direction - (2 * attenuation_rate_per_m2 * mean_db) * away_m};
}

}  // namespace rftrack
