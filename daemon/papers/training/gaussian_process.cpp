#include "papers/training/gaussian_process.h"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rftrack::papers {
namespace {

// In length scales. Cutting a kernel can make its matrix indefinite, so the fit keeps more of it (to 4e-6)
// than a prediction does (to 3e-4).
constexpr double kFitReach = 5;
constexpr double kPredictionReach = 4;

Eigen::Map<Eigen::VectorXd> run(double* first, int count) {
  return {first, count};
}

Eigen::Map<const Eigen::VectorXd> run(const double* first, int count) {
  return {first, count};
}

double squared_exponential(double squared_distance, double length, double reach) {
  const double limit = reach * length;
  return squared_distance < limit * limit ? std::exp(-0.5 * squared_distance / (length * length)) : 0;
}

double position_correlation(const GpPrior& prior, const GpInput& a, const GpInput& b, double reach) {
  const Point apart_m = a.position_m - b.position_m;
  return squared_exponential(dot(apart_m, apart_m), prior.length_m, reach);
}

double excess_path_correlation(const GpPrior& prior, const GpInput& a, const GpInput& b, double reach) {
  const double apart_m = a.excess_path_m - b.excess_path_m;
  return squared_exponential(apart_m * apart_m, prior.excess_path_length_m, reach);
}

double inner(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

GaussianProcess::GaussianProcess(std::span<const GpInput> inputs, const GpPrior& prior)
    : prior_(prior),
      count_(static_cast<int>(inputs.size())),
      order_(count_),
      values_(count_),
      noise_vars_(count_) {
  const auto extent_m = [&](double Point::*axis) {
    const auto [low, high] =
        std::ranges::minmax(inputs, {}, [axis](const GpInput& input) { return input.position_m.*axis; });
    return high.position_m.*axis - low.position_m.*axis;
  };
  along_x_ = extent_m(&Point::x) >= extent_m(&Point::y);
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::sort(order_, {}, [&](int index) { return key_of(inputs[index]); });
  for (const int index : order_) {
    inputs_.push_back(inputs[index]);
    keys_.push_back(key_of(inputs[index]));
  }

  ends_ = band_ends(key_reach(kFitReach));
  for (int column = 0; column < count_; ++column) width_ = std::max(width_, ends_[column] - column);
  position_kernel_.resize(count_ * width_);
  excess_path_kernel_.resize(count_ * width_);
  factor_.resize(count_ * width_);
  for (int column = 0; column < count_; ++column) {
    for (int row = column; row < ends_[column]; ++row) {
      const int at = column * width_ + row - column;
      position_kernel_[at] = position_correlation(prior_, inputs_[row], inputs_[column], kFitReach);
      excess_path_kernel_[at] = excess_path_correlation(prior_, inputs_[row], inputs_[column], kFitReach);
    }
  }
}

double GaussianProcess::key_of(const GpInput& input) const {
  if (prior_.excess_path_length_m > 0) return input.excess_path_m;
  return along_x_ ? input.position_m.x : input.position_m.y;
}

double GaussianProcess::key_reach(double lengths) const {
  // The excess path changes at most twice as fast as the position, so sorting by it suits both kernels.
  if (prior_.excess_path_length_m > 0)
    return lengths * std::max(prior_.excess_path_length_m, 2 * prior_.length_m);
  return lengths * prior_.length_m;
}

std::vector<int> GaussianProcess::band_ends(double reach) const {
  std::vector<int> ends(count_);
  for (int column = 0, end = 0; column < count_; ++column) {
    while (end < count_ && keys_[end] <= keys_[column] + reach) ++end;
    ends[column] = end;
  }
  return ends;
}

void GaussianProcess::factorise() {
  for (int column = 0, first = 0; column < count_; ++column) {
    const int start = column * width_;
    const int length = ends_[column] - column;
    double* own = &factor_[start];
    run(own, length) = scales_.position * run(&position_kernel_[start], length) +
                       scales_.excess_path * run(&excess_path_kernel_[start], length);
    own[0] += noise_vars_[column];
    while (ends_[first] <= column) ++first;
    for (int earlier = first; earlier < column; ++earlier) {
      const double* other = &factor_[earlier * width_ + column - earlier];
      if (other[0] != 0) run(own, ends_[earlier] - column) -= other[0] * run(other, ends_[earlier] - column);
    }
    // Exact arithmetic never leaves less than the noise.
    own[0] = std::max(own[0], noise_vars_[column]);
    run(own, length) *= 1 / std::sqrt(own[0]);
  }
}

void GaussianProcess::solve_lower(std::vector<double>& values) const {
  for (int column = 0; column < count_; ++column) {
    const double* own = &factor_[column * width_];
    const int below = ends_[column] - column - 1;
    values[column] /= own[0];
    run(values.data() + column + 1, below) -= values[column] * run(own + 1, below);
  }
}

void GaussianProcess::solve_upper(std::vector<double>& values) const {
  for (int column = count_ - 1; column >= 0; --column) {
    const double* own = &factor_[column * width_];
    const int below = ends_[column] - column - 1;
    values[column] =
        (values[column] - run(own + 1, below).dot(run(values.data() + column + 1, below))) / own[0];
  }
}

GaussianProcess::Misfit GaussianProcess::condition(std::span<const double> values,
                                                   std::span<const double> noise_vars, GpScales scales) {
  scales_ = scales;
  std::vector<double> ones(count_, 1);
  std::vector<double> shapes(count_);
  for (int index = 0; index < count_; ++index) {
    values_[index] = values[order_[index]];
    noise_vars_[index] = noise_vars[order_[index]];
    shapes[index] = inputs_[index].shape;
  }
  factorise();
  weights_ = values_;
  for (std::vector<double>* whitened : {&ones, &shapes, &weights_}) solve_lower(*whitened);

  // Equation 21a of the Gaussian-process paper, on whitened data.
  const double a00 = inner(ones, ones) + 1 / prior_.level_var;
  const double a01 = inner(ones, shapes);
  const double a11 = inner(shapes, shapes) + 1 / prior_.gain_var;
  const double b0 = inner(ones, weights_);
  const double b1 = inner(shapes, weights_) + prior_.gain / prior_.gain_var;
  const double determinant = a00 * a11 - a01 * a01;
  coefficients_ = {(a11 * b0 - a01 * b1) / determinant, (a00 * b1 - a01 * b0) / determinant};

  Misfit misfit{level() * level() / prior_.level_var + std::pow(gain() - prior_.gain, 2) / prior_.gain_var};
  for (int index = 0; index < count_; ++index) {
    weights_[index] -= level() * ones[index] + gain() * shapes[index];
    misfit.squares += weights_[index] * weights_[index];
    misfit.log_determinant += 2 * std::log(factor_[index * width_]);
  }
  solve_upper(weights_);
  return misfit;
}

/// Takahashi's recurrence: the entries of the inverse within a band need no others. The band must hold the
/// factor's. The result is square, and zero outside the band.
std::vector<double> GaussianProcess::inverse_within(const std::vector<int>& ends) const {
  std::vector<double> inverse(count_ * count_);
  for (int column = count_ - 1; column >= 0; --column) {
    const double* own = &factor_[column * width_];
    const int below = ends_[column] - column - 1;
    for (int row = ends[column] - 1; row >= column; --row) {
      const double sum = run(own + 1, below).dot(run(inverse.data() + row * count_ + column + 1, below));
      const double entry = ((row == column ? 1 / own[0] : 0) - sum) / own[0];
      inverse[column * count_ + row] = inverse[row * count_ + column] = entry;
    }
  }
  return inverse;
}

std::vector<GaussianProcess::Prediction> GaussianProcess::fitted() const {
  const std::vector<double> inverse = inverse_within(ends_);
  std::vector<Prediction> predictions(count_);
  for (int index = 0; index < count_; ++index) {
    const double noise = noise_vars_[index];
    predictions[order_[index]] = {values_[index] - noise * weights_[index],
                                  std::max(noise - noise * noise * inverse[index * count_ + index], 0.0)};
  }
  return predictions;
}

std::vector<GaussianProcess::Prediction> GaussianProcess::predict(std::span<const GpInput> places,
                                                                  bool with_variance) const {
  const double reach = key_reach(kPredictionReach);
  const std::vector<double> inverse =
      with_variance ? inverse_within(band_ends(2 * reach)) : std::vector<double>();
  std::vector<Prediction> predictions;
  predictions.reserve(places.size());
  std::vector<double> covariances(count_);
  for (const GpInput& place : places) {
    const int first =
        static_cast<int>(std::ranges::lower_bound(keys_, key_of(place) - reach) - keys_.begin());
    Prediction prediction{level() + gain() * place.shape,
                          with_variance ? scales_.position + scales_.excess_path : 0};
    // Inputs before the first that is in reach need no visit when the variance is summed.
    int nearest = -1;
    for (int index = first; index < count_ && keys_[index] < key_of(place) + reach; ++index) {
      const double covariance =
          scales_.position * position_correlation(prior_, place, inputs_[index], kPredictionReach) +
          scales_.excess_path * excess_path_correlation(prior_, place, inputs_[index], kPredictionReach);
      covariances[index] = covariance;
      if (covariance == 0) continue;
      if (nearest < 0) nearest = index;
      prediction.mean += covariance * weights_[index];
      if (!with_variance) continue;
      const double* row = &inverse[index * count_];
      const double earlier =
          run(row + nearest, index - nearest).dot(run(&covariances[nearest], index - nearest));
      prediction.var -= covariance * (covariance * row[index] + 2 * earlier);
    }
    prediction.var = std::max(prediction.var, 0.0);
    predictions.push_back(prediction);
  }
  return predictions;
}

}  // namespace rftrack::papers
