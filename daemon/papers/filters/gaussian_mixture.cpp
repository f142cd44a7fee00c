#include "papers/filters/gaussian_mixture.h"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <numbers>

namespace rftrack::papers {
namespace {

using Hypothesis = GaussianMixture::Hypothesis;

bool heavier(const Hypothesis& a, const Hypothesis& b) {
  return a.weight > b.weight;
}

void normalise(std::vector<Hypothesis>& hypotheses) {
  double total = 0;
  for (const Hypothesis& hypothesis : hypotheses) total += hypothesis.weight;
  for (Hypothesis& hypothesis : hypotheses) hypothesis.weight /= total;
}

/// The one Gaussian with the same weight, mean and covariance.
Hypothesis merge(std::span<const Hypothesis> parts) {
  Hypothesis merged{0, {.t_s = parts.front().state.t_s}};
  for (const Hypothesis& part : parts) merged.weight += part.weight;
  auto& mean = merged.state.mean;
  for (const auto& [weight, state] : parts) {
    for (int axis = 0; axis < 4; ++axis) mean[axis] += weight / merged.weight * state.mean[axis];
  }
  for (const auto& [weight, state] : parts) {
    for (int row = 0; row < 4; ++row) {
      for (int column = 0; column < 4; ++column) {
        const double spread = (state.mean[row] - mean[row]) * (state.mean[column] - mean[column]);
        merged.state.covariance[row][column] +=
            weight / merged.weight * (state.covariance[row][column] + spread);
      }
    }
  }
  return merged;
}

double squared_mahalanobis(const MotionState& state, const std::array<double, 4>& point) {
  Eigen::Matrix4d covariance;
  Eigen::Vector4d apart;
  for (int row = 0; row < 4; ++row) {
    apart(row) = state.mean[row] - point[row];
    for (int column = 0; column < 4; ++column) covariance(row, column) = state.covariance[row][column];
  }
  return apart.dot(covariance.inverse() * apart);
}

/// The density of measuring `fix` when the state is `predicted`.
double density_per_m2(const MotionState& predicted, const Fix& fix) {
  const Covariance own = predicted.position_covariance_m2();
  const Covariance& noise = fix.covariance_m2;
  const double determinant = (own.xx + noise.xx) * (own.yy + noise.yy) - std::pow(own.xy + noise.xy, 2);
  return std::exp(-0.5 * squared_separation(fix, position_of(predicted))) /
         (2 * std::numbers::pi * std::sqrt(determinant));
}

}  // namespace

GaussianMixture::GaussianMixture(const FilterParameters::GaussianSum& parameters, double area_m2,
                                 size_t max_peaks)
    : parameters_(parameters), clutter_per_m2_(parameters.clutter_peaks / area_m2) {
  const size_t most = std::max<size_t>(std::lround(parameters.max_hypotheses), max_peaks) * (max_peaks + 1);
  hypotheses_.reserve(most);
  branches_.reserve(most);
}

void GaussianMixture::start(const MotionState& state) {
  hypotheses_.assign(1, {1, state});
}

void GaussianMixture::start(double t_s, std::span<const Point> peaks_m) {
  hypotheses_.clear();
  for (const Point peak_m : peaks_m) hypotheses_.push_back({1, at_rest(t_s, peak_m, 1)});
  normalise(hypotheses_);
}

void GaussianMixture::step(double t_s, std::span<const Point> peaks_m) {
  branch(t_s, peaks_m);
  reduce();
}

/// Equations 42 to 47.
void GaussianMixture::branch(double t_s, std::span<const Point> peaks_m) {
  const double detection = parameters_.detection_probability;
  const Covariance noise_m2{parameters_.kalman.fix_var_m2, 0, parameters_.kalman.fix_var_m2};
  branches_.clear();
  for (auto& [weight, state] : hypotheses_) {
    predict(state, t_s, parameters_.kalman.process_noise_m2_s3);
    branches_.push_back({(1 - detection) * weight, state});
    for (const Point peak_m : peaks_m) {
      const Fix fix{peak_m, noise_m2};
      branches_.push_back({detection / clutter_per_m2_ * weight * density_per_m2(state, fix), state});
      update(branches_.back().state, fix);
    }
  }
  normalise(branches_);
}

void GaussianMixture::reduce() {
  // The heaviest branch always stays.
  const double heaviest = std::min_element(branches_.begin(), branches_.end(), heavier)->weight;
  std::erase_if(branches_, [&](const Hypothesis& candidate) {
    return candidate.weight <= parameters_.prune_weight && candidate.weight < heaviest;
  });
  hypotheses_.clear();
  for (auto rest = branches_.begin(); rest != branches_.end();) {
    std::iter_swap(rest, std::min_element(rest, branches_.end(), heavier));
    const auto others = std::partition(rest + 1, branches_.end(), [&](const Hypothesis& other) {
      return squared_mahalanobis(other.state, rest->state.mean) <= parameters_.merge_distance;
    });
    hypotheses_.push_back(merge({rest, others}));
    rest = others;
  }
  std::sort(hypotheses_.begin(), hypotheses_.end(), heavier);
  hypotheses_.resize(std::min<size_t>(hypotheses_.size(), std::lround(parameters_.max_hypotheses)));
  normalise(hypotheses_);
}

MotionState GaussianMixture::estimate() const {
  return merge(hypotheses_).state;
}

}  // namespace rftrack::papers
