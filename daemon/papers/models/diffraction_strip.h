#pragma once

#include <span>

#include "estimate/link_model.h"

namespace rftrack {

/// A link's own terms in the diffraction model.
struct DiffractionLink {
  float attenuation_db = 0;      ///< The residual term of equation 7.
  float deviation_db = 0;        ///< The residual term of equation 9.
  float empty_deviation_db = 1;  ///< Standard deviation while nobody is there.

  friend bool operator==(const DiffractionLink&, const DiffractionLink&) = default;
};

/// The terms that all links share.
struct DiffractionBody {
  float wavelength_m = 0;
  float half_width_m = 0;
  float half_depth_m = 0;
  float attenuation_strip_m = 0;
  float deviation_strip_m = 0;
};

/// The strip along one link in which a body diffracts its signal.
struct DiffractionStrip {
  DiffractionStrip(const DiffractionBody& body, const DiffractionLink& link, Point tx_m, Point rx_m);

  LinkResponse response(Point person_m) const;
  void responses(std::span<const float> x_m, std::span<const float> y_m, std::span<float> mean_db,
                 std::span<float> var_db2) const;

  Point start_m;
  Point direction;
  double length_m;
  double near_field_m;  ///< The equations diverge at a node, so they hold the value from this far away.
  // On the line, q from one end, each is this less 10 log10(q (length - q)), and never below zero.
  double attenuation_db;
  double deviation_db;
  // At a distance u from the line, each falls by exp(-rate u²).
  double attenuation_rate_per_m2;
  double deviation_rate_per_m2;
  double empty_deviation_db;
};

}  // namespace rftrack
