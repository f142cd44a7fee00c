#pragma once

#include "site/method_parameters.h"

namespace rftrack {

/// Settings of the papers' link models and their training. The defaults are the papers' own.
struct ModelParameters {
  double gain_db = -2.22;
  double decay_m = 0.04;
  double noise_var_db2 = 1.42;

  std::vector<ParameterEntry> entries() {
    return {{"exponential", "gain_db", &gain_db, -30, 30},
            {"exponential", "decay_m", &decay_m, 0.001, 1},
            {"exponential", "noise_var_db2", &noise_var_db2, 0.01, 100}};
  }
};

}  // namespace rftrack
