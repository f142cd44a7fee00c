#pragma once

#include <array>
#include <span>
#include <vector>

#include "site/geometry.h"

namespace rftrack::papers {

/// Where a person is, in each of the terms that a process of one link depends on.
struct GpInput {
  Point position_m;
  double excess_path_m = 0;
  double shape = 0;  ///< The exponential basis function.
};

/// The mean is `level + gain * shape`, with a Gaussian prior on both. The covariance is a squared exponential
/// over position, and perhaps another over excess path.
struct GpPrior {
  double length_m = 1;
  double excess_path_length_m = 0;  ///< 0: no kernel over excess path.
  double level_var = 1;             ///< About zero.
  double gain = 0;
  double gain_var = 1e-12;
};

/// The variance of each kernel.
struct GpScales {
  double position = 0;
  double excess_path = 0;
};

/// Gaussian process regression. The kernels are short beside a home, so with the inputs sorted along one
/// axis the covariance is a narrow band, and only the band is factorised.
class GaussianProcess {
 public:
  GaussianProcess(std::span<const GpInput> inputs, const GpPrior& prior);

  /// The two terms of -2 log p(values, level, gain) that the hyperparameters change.
  struct Misfit {
    double squares = 0;
    double log_determinant = 0;
  };

  /// Takes one value and noise variance for each input, and finds the most probable level and gain.
  Misfit condition(std::span<const double> values, std::span<const double> noise_vars, GpScales scales);

  double level() const { return coefficients_[0]; }
  double gain() const { return coefficients_[1]; }

  struct Prediction {
    double mean = 0;
    double var = 0;  ///< Of the function, without noise.
  };

  /// The posterior at the inputs.
  std::vector<Prediction> fitted() const;

  /// The posterior elsewhere. Variances cost far more than means, and are zero unless asked for.
  std::vector<Prediction> predict(std::span<const GpInput> places, bool with_variance) const;

 private:
  double key_of(const GpInput& input) const;
  double key_reach(double lengths) const;
  std::vector<int> band_ends(double reach) const;
  void factorise();
  void solve_lower(std::vector<double>& values) const;
  void solve_upper(std::vector<double>& values) const;
  std::vector<double> inverse_within(const std::vector<int>& ends) const;

  GpPrior prior_;
  GpScales scales_;
  int count_;
  bool along_x_ = true;
  std::vector<int> order_;  ///< The caller's index of each sorted input. All that follows is sorted.
  std::vector<GpInput> inputs_;
  std::vector<double> keys_;
  std::vector<int> ends_;  ///< One past the last row of each column of the band.
  // Lower triangles, column by column, each column `width_` long and starting on the diagonal.
  int width_ = 0;
  std::vector<double> position_kernel_;
  std::vector<double> excess_path_kernel_;
  std::vector<double> factor_;  ///< Cholesky's.
  std::vector<double> values_;
  std::vector<double> noise_vars_;
  std::vector<double> weights_;  ///< The covariance's inverse times the residuals.
  std::array<double, 2> coefficients_{};
};

}  // namespace rftrack::papers
