#pragma once

#include <span>

#include "papers/filters/motion.h"

namespace rftrack::papers {

/// The Rauch-Tung-Striebel smoother: equation 22 of the EM paper. It turns a filter's beliefs, in time order,
/// into beliefs that rest on the later measurements too.
void smooth(std::span<MotionState> states, double process_noise_m2_s3);

}  // namespace rftrack::papers
