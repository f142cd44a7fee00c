#pragma once

#include "site/method_parameters.h"

namespace rftrack {

/// The search of kind `exponential`: equation 41 of the Fusion Filter paper.
struct LeastSquaresParameters {
  double max_gain_db = 30;
  double min_decay_m = 0.001;
  double max_decay_m = 1;
  double fit_level = 0;  ///< 1 frees the empty-site level too, as equation 50 of the Gaussian-sum paper does.

  friend bool operator==(const LeastSquaresParameters&, const LeastSquaresParameters&) = default;
};

/// The first iteration starts from `FilterParameters::guess`.
struct EmParameters {
  double shrinkage = 0.1;
  double iterations = 5;
  double max_decay_m = 0.125;  ///< Ours: a wavelength. The paper keeps the guess, as a limit below it does.

  friend bool operator==(const EmParameters&, const EmParameters&) = default;
};

struct DiffractionParameters {
  double wavelength_m = 0.125;
  double body_half_width_m = 0.20;
  double body_half_depth_m = 0.14;
  double attenuation_strip_m = 0.6875;  ///< 5.5 wavelengths.
  double deviation_strip_m = 0.8125;    ///< 6.5 wavelengths.
  // The residual terms of a link that was not calibrated, at the paper's two lengths.
  double attenuation_4m_db = 1.5;
  double attenuation_8m_db = 3.5;
  double deviation_4m_db = 3.5;
  double deviation_8m_db = 4.5;
  double empty_deviation_db = 1;

  friend bool operator==(const DiffractionParameters&, const DiffractionParameters&) = default;
};

/// The four kinds of the Gaussian-process paper.
struct GpParameters {
  double decay_m = 0.03125;            ///< A quarter of a wavelength.
  double length_m = 0.25;              ///< Of the kernel over position: two wavelengths.
  double excess_path_length_m = 0.25;  ///< Of the kernel over excess path, in `gp-basic`.
  double noise_length_m = 0.25;        ///< Of the kernel of the log noise variance.
  double level_var_db2 = 69.63;
  double gain_db = -2.20;
  double gain_var_db2 = 17.36;
  double noise_shape = 1.19;      ///< Of the inverse-gamma prior on the noise variance.
  double noise_scale_db2 = 2.02;  ///< The same.
  double iterations = 3;          ///< Of `heteroscedastic-gp`.
  double cell_m = 0.2;            ///< Of the stored maps.
  double max_points = 500;        ///< Per link and channel; more samples are merged.

  friend bool operator==(const GpParameters&, const GpParameters&) = default;
};

/// Settings of the papers' link models and their training. The defaults are the papers' own.
struct ModelParameters {
  // The untrained exponential model: Table 2 of the Fusion Filter paper.
  double gain_db = -2.22;
  double decay_m = 0.04;
  double noise_var_db2 = 1.42;

  LeastSquaresParameters least_squares;
  EmParameters em;
  DiffractionParameters diffraction;
  GpParameters gp;

  std::vector<ParameterEntry> entries();

  friend bool operator==(const ModelParameters&, const ModelParameters&) = default;
};

}  // namespace rftrack
