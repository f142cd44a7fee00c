#include "papers/training/smoother.h"

#include <Eigen/Core>
#include <Eigen/LU>

namespace rftrack::papers {
namespace {

Eigen::Map<Eigen::Vector4d> mean_of(MotionState& state) {
  return Eigen::Map<Eigen::Vector4d>(state.mean.data());
}

/// It is symmetric, so the order of storage does not matter.
Eigen::Map<Eigen::Matrix4d> covariance_of(MotionState& state) {
  static_assert(sizeof(state.covariance) == sizeof(Eigen::Matrix4d));
  return Eigen::Map<Eigen::Matrix4d>(reinterpret_cast<double*>(&state.covariance));
}

}  // namespace

void smooth(std::span<MotionState> states, double process_noise_m2_s3) {
  for (size_t next = states.size(); next-- > 1;) {
    MotionState& later = states[next];
    MotionState& state = states[next - 1];
    MotionState predicted = state;
    predict(predicted, later.t_s, process_noise_m2_s3);
    Eigen::Matrix4d transition = Eigen::Matrix4d::Identity();
    transition(MotionState::kX, MotionState::kVx) = later.t_s - state.t_s;
    transition(MotionState::kY, MotionState::kVy) = later.t_s - state.t_s;
    const Eigen::Matrix4d gain =
        covariance_of(state) * transition.transpose() * covariance_of(predicted).inverse();
    if (!gain.allFinite()) continue;
    mean_of(state) += gain * (mean_of(later) - mean_of(predicted));
    covariance_of(state) += gain * (covariance_of(later) - covariance_of(predicted)) * gain.transpose();
  }
}

}  // namespace rftrack::papers
