#pragma once

#include <string_view>
#include <vector>

namespace rftrack {

/// One number under `methods:` in the site file, set as `methods: {SECTION: {KEY: VALUE}}`.
struct ParameterEntry {
  std::string_view section;
  std::string_view key;
  double* value;
  double min;
  double max;
};

/// How a tomographic image is formed.
struct ImageParameters {
  double pixel_m;
  double pixel_var_db2;  ///< Prior variance of a pixel: one over the regularisation parameter.
  double correlation_m;
};

/// The Kalman filter that runs on every pixel.
struct ImageFilterParameters {
  double process_noise = 0.1;
  double noise_var_db2 = 0.03;
};

/// A constant-velocity Kalman filter on measured positions.
struct KalmanParameters {
  double process_noise_m2_s3;
  double fix_var_m2;
};

/// Settings of the papers' filters. The defaults are the papers' own; docs/filters.md explains each.
struct FilterParameters {
  struct FusionPaper {
    ImageParameters image{0.25, 1.0 / 500, 2};
    ImageFilterParameters image_filter;
    double threshold = 0.75;
    double process_noise_m2_s3 = 0.1;
  } fusion_paper;

  struct Ekf {
    double process_noise_m2_s3 = 0.1;
  } ekf;

  struct Particle {
    double count = 10000;
    double resample_share = 0.1;
    double process_noise_m2_s3 = 1;
    double random_walk_m2_s = 0;  ///< Above zero, this motion model replaces constant velocity.
    double extra_var_db2 = 1;
    double seed = 1;
  } particle;

  struct Arti {
    ImageParameters image{0.15, 1.0 / 500, 2};
    ImageFilterParameters image_filter;
    KalmanParameters kalman{1, 0.25};
  } arti;

  struct Rti {
    ImageParameters image{0.25, 1.0 / 500, 2};
    double threshold = 0.75;  ///< Shapes the covariance only.
  } rti;

  struct RtiKf {
    ImageParameters image{0.25, 0.005, 0.5};
    KalmanParameters kalman{0.05, 0.25};
  } rti_kf;

  struct GaussianSum {
    ImageParameters image{0.25, 0.005, 0.5};
    KalmanParameters kalman{0.05, 0.25};
    double smoothing_pixels = 0.25;
    double threshold = 0.75;
    double detection_probability = 0.9;
    double clutter_peaks = 10;  ///< Expected in one image, spread evenly over the site.
    double prune_weight = 1e-6;
    double merge_distance = 5;
    double max_hypotheses = 10;
    double people = 1;
  } gaussian_sum;

  struct Selection {
    ImageParameters image{0.25, 0.0005, 0.5};
    double threshold = 0.7;
    double gate = 5.9915;
    double process_noise_m2_s3 = 0.01;
  } selection;

  /// The untrained link of the EM and Gaussian-sum papers.
  struct Guess {
    double gain_db = -5;
    double decay_m = 0.04;
    double noise_var_db2 = 1;
  } guess;

  struct Grid {
    double cell_m = 0.125;
    double random_walk_m2_s = 0.01;
    double use_mean = 0;  ///< 1: the posterior's mean; 0: its mode.
  } grid;

  struct Mle {
    double cell_m = 0.125;
  } mle;

  struct MleKf {
    double cell_m = 0.125;
    KalmanParameters kalman{1, 0.1};
  } mle_kf;

  // The papers start from the true position, a known baseline and known presence. The rest replaces those.

  struct Restart {
    double cell_m = 0.25;
    double distance_m = 1;
    double after_s = 1;  ///< 0: never restart.
  } restart;

  struct OnlineBaseline {
    double empty_s = 10;     ///< Time constant while nobody is there.
    double occupied_s = 60;  ///< The same for links that are clear of everyone.
    double clearance_m = 0.5;
  } baseline;

  struct Presence {
    double change_db = 2;
    double link_share = 0.01;
  } presence;

  std::vector<ParameterEntry> entries();
};

}  // namespace rftrack
