#pragma once

#include "tracker/model/site_model.h"
#include "tracker/tuning.h"

namespace rftrack {

/// How far a link's maps are believed.
struct ModelTrust {
  float cycles_per_s;
  float bias_share;
  float error_var_m2;
};

inline ModelTrust trust_in(SiteModel::Training training) {
  const Tuning::Position& tuned = tuning.position;
  if (training == SiteModel::Training::kGuided)
    return {tuned.guided_cycles_per_s, 0, tuned.guided_error_var_m2};
  if (training == SiteModel::Training::kSelf)
    return {tuned.self_learned_cycles_per_s, tuned.self_learned_bias_share, tuned.self_learned_error_var_m2};
  return {tuned.untrained_cycles_per_s, 1, tuned.untrained_error_var_m2};
}

}  // namespace rftrack
