#pragma once

#include <cmath>
#include <cstdint>

#include "tracker/model/site_model.h"

namespace rftrack {

/// Degrees of freedom of every Student-t in the filter.
constexpr float kTailDegrees = 4;

/// One link on one channel in one cycle, with its two directions averaged.
struct LinkSample {
  uint16_t link = 0;      ///< By `link_index`.
  uint8_t channel = 0;    ///< From 0.
  bool has_step = false;  ///< False where there is no recent sample to compare with.
  float change_db = 0;    ///< From the baseline.
  float step_db = 0;      ///< From a sample a moment ago. It shows motion, and needs no baseline.
  float noise_db2 = 0;
  float baseline_var_db2 = 0;
  /// From 0 to 1: how much of the link's change has lately stayed from one sample to the next. A walker's
  /// does not, so it comes from something else, such as a door.
  float lasting_share = 0;
  FadeGains fade;
};

/// What other people add to a sample.
struct Interference {
  float mean_db = 0;
  float spread_db2 = 0;
  float step_spread_db2 = 0;

  friend Interference operator+(const Interference& a, const Interference& b) {
    return {a.mean_db + b.mean_db, a.spread_db2 + b.spread_db2, a.step_spread_db2 + b.step_spread_db2};
  }
  friend Interference operator-(const Interference& a, const Interference& b) {
    return {a.mean_db - b.mean_db, a.spread_db2 - b.spread_db2, a.step_spread_db2 - b.step_spread_db2};
  }
};

/// Log-likelihood of an error under a Student-t of squared scale `spread_db2`, less a constant.
inline float log_student(float error_db, float spread_db2) {
  // -ln(s) / 2 - (v + 1) / 2 ln(1 + e^2 / (v s)), with one logarithm.
  static_assert(kTailDegrees == 4);
  const float tail = 1 + error_db * error_db / (kTailDegrees * spread_db2);
  return -0.5F * std::log(spread_db2 * tail * tail * tail * tail * tail);
}

}  // namespace rftrack
