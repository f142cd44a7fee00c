#include "papers/filters/motion.h"

namespace rftrack::papers {
namespace {

using enum MotionState::Axis;

Covariance inverse(const Covariance& matrix) {
  const double determinant = matrix.xx * matrix.yy - matrix.xy * matrix.xy;
  return {matrix.yy / determinant, -matrix.xy / determinant, matrix.xx / determinant};
}

Point times(const Covariance& matrix, Point vector) {
  return {matrix.xx * vector.x + matrix.xy * vector.y, matrix.xy * vector.x + matrix.yy * vector.y};
}

Covariance plus(const Covariance& a, const Covariance& b) {
  return {a.xx + b.xx, a.xy + b.xy, a.yy + b.yy};
}

}  // namespace

MotionState at_rest(double t_s, Point position_m, double variance) {
  MotionState state{.t_s = t_s, .mean = {position_m.x, 0, position_m.y, 0}};
  for (int axis = 0; axis < 4; ++axis) state.covariance[axis][axis] = variance;
  return state;
}

MotionState snapshot(double t_s, const Fix& fix) {
  MotionState state = at_rest(t_s, fix.position_m, 1);
  state.covariance[kX][kX] = fix.covariance_m2.xx;
  state.covariance[kX][kY] = state.covariance[kY][kX] = fix.covariance_m2.xy;
  state.covariance[kY][kY] = fix.covariance_m2.yy;
  return state;
}

void predict(MotionState& state, double t_s, double process_noise_m2_s3) {
  const double dt_s = t_s - state.t_s;
  if (dt_s <= 0) return;
  state.t_s = t_s;
  auto& covariance = state.covariance;
  const double noise = process_noise_m2_s3 * dt_s;
  for (const int position : {kX, kY}) {
    const int velocity = position + 1;
    state.mean[position] += dt_s * state.mean[velocity];
    for (int other = 0; other < 4; ++other) covariance[position][other] += dt_s * covariance[velocity][other];
    for (int other = 0; other < 4; ++other) covariance[other][position] += dt_s * covariance[other][velocity];
    covariance[position][position] += noise * dt_s * dt_s / 3;
    covariance[position][velocity] += noise * dt_s / 2;
    covariance[velocity][position] += noise * dt_s / 2;
    covariance[velocity][velocity] += noise;
  }
}

void Evidence::add(Point gradient, double residual, double variance) {
  const Point weighted = (1 / variance) * gradient;
  information =
      plus(information, {weighted.x * gradient.x, weighted.x * gradient.y, weighted.y * gradient.y});
  pull = pull + residual * weighted;
}

void Evidence::add(const Fix& fix, Point predicted_m) {
  const Covariance precision = inverse(fix.covariance_m2);
  information = plus(information, precision);
  pull = pull + times(precision, fix.position_m - predicted_m);
}

// The evidence bears on position alone. So position is updated by itself, and the state follows through its
// regression on position, G = P Hᵀ (H P Hᵀ)⁻¹.
void update(MotionState& state, const Evidence& evidence) {
  const Covariance prior = state.position_covariance_m2();
  const Covariance precision = inverse(prior);
  const Covariance posterior = inverse(plus(precision, evidence.information));
  const Point shift_m = times(posterior, evidence.pull);

  auto& covariance = state.covariance;
  std::array<Point, 4> cross;
  std::array<Point, 4> regression;
  for (int axis = 0; axis < 4; ++axis) {
    cross[axis] = {covariance[axis][kX], covariance[axis][kY]};
    regression[axis] = times(precision, cross[axis]);
    state.mean[axis] += dot(regression[axis], shift_m);
  }
  for (int row = 0; row < 4; ++row) {
    const Point kept = times(posterior, regression[row]);
    for (int column = 0; column <= row; ++column) {
      const double unexplained = covariance[row][column] - dot(cross[row], regression[column]);
      covariance[row][column] = covariance[column][row] = unexplained + dot(kept, regression[column]);
    }
  }
}

void update(MotionState& state, const Fix& fix) {
  Evidence evidence;
  evidence.add(fix, state.position_m());
  update(state, evidence);
}

double squared_separation(const Fix& a, const Fix& b) {
  const Point apart_m = a.position_m - b.position_m;
  return dot(apart_m, times(inverse(plus(a.covariance_m2, b.covariance_m2)), apart_m));
}

void follow(std::optional<MotionState>& state, double t_s, const std::optional<Fix>& fix,
            double process_noise_m2_s3) {
  if (state) {
    predict(*state, t_s, process_noise_m2_s3);
    if (fix) update(*state, *fix);
  } else if (fix) {
    state = at_rest(t_s, fix->position_m, 1);
  }
}

Person to_person(const MotionState& state, int id, double now_s) {
  MotionState now = state;
  predict(now, now_s, 0);
  return {id, now.position_m(), {now.mean[kVx], now.mean[kVy]}, now.position_covariance_m2()};
}

}  // namespace rftrack::papers
