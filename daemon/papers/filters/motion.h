#pragma once

#include <array>
#include <optional>

#include "papers/imaging/fix.h"
#include "site/person.h"

namespace rftrack::papers {

/// A Gaussian belief about one person at one instant.
struct MotionState {
  enum Axis { kX, kVx, kY, kVy };

  double t_s = 0;
  std::array<double, 4> mean{};  ///< x, vx, y, vy in m and m/s.
  std::array<std::array<double, 4>, 4> covariance{};

  Point position_m() const { return {mean[kX], mean[kY]}; }
  Covariance position_covariance_m2() const {
    return {covariance[kX][kX], covariance[kX][kY], covariance[kY][kY]};
  }
};

/// Someone standing at `position_m`, with the same variance on every component.
MotionState at_rest(double t_s, Point position_m, double variance);

/// What a method without a motion model knows: a fix, and a walker's doubt about velocity.
MotionState snapshot(double t_s, const Fix& fix);

/// Moves `state` on to `t_s` at constant velocity, under white acceleration of the given density.
void predict(MotionState& state, double t_s, double process_noise_m2_s3);

/// Any number of measurements of position, linearised at one state and summed in information form:
/// Hᵀ R⁻¹ H and Hᵀ R⁻¹ ν. The update then inverts a 2 x 2 matrix, however many there are.
struct Evidence {
  Covariance information;
  Point pull;

  /// One scalar measurement.
  void add(Point gradient, double residual, double variance);
  void add(const Fix& fix, Point predicted_m);
};

/// The Kalman update.
void update(MotionState& state, const Evidence& evidence);
void update(MotionState& state, const Fix& fix);

/// Squared Mahalanobis distance between two independent estimates of one position.
double squared_separation(const Fix& a, const Fix& b);

inline Fix position_of(const MotionState& state) {
  return {state.position_m(), state.position_covariance_m2()};
}

/// One step of a Kalman filter on fixes, which starts at the first that it gets.
void follow(std::optional<MotionState>& state, double t_s, const std::optional<Fix>& fix,
            double process_noise_m2_s3);

/// The person that `state` describes, carried forward to `now_s`.
Person to_person(const MotionState& state, int id, double now_s);

}  // namespace rftrack::papers
