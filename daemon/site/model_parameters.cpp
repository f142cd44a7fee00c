#include "site/model_parameters.h"

namespace rftrack {

std::vector<ParameterEntry> ModelParameters::entries() {
  return {
      {"exponential", "gain_db", &gain_db, -30, 30},
      {"exponential", "decay_m", &decay_m, 0.001, 1},
      {"exponential", "noise_var_db2", &noise_var_db2, 0.01, 100},
      {"exponential", "max_gain_db", &least_squares.max_gain_db, 1, 100},
      {"exponential", "min_decay_m", &least_squares.min_decay_m, 0.001, 10},
      {"exponential", "max_decay_m", &least_squares.max_decay_m, 0.001, 10},
      {"exponential", "fit_level", &least_squares.fit_level, 0, 1},

      {"exponential-em", "shrinkage", &em.shrinkage, 0, 1},
      {"exponential-em", "iterations", &em.iterations, 1, 100},
      {"exponential-em", "max_decay_m", &em.max_decay_m, 0.001, 1},

      {"diffraction", "wavelength_m", &diffraction.wavelength_m, 0.01, 1},
      {"diffraction", "body_half_width_m", &diffraction.body_half_width_m, 0.01, 1},
      {"diffraction", "body_half_depth_m", &diffraction.body_half_depth_m, 0.01, 1},
      {"diffraction", "attenuation_strip_m", &diffraction.attenuation_strip_m, 0.05, 10},
      {"diffraction", "deviation_strip_m", &diffraction.deviation_strip_m, 0.05, 10},
      {"diffraction", "attenuation_4m_db", &diffraction.attenuation_4m_db, -30, 30},
      {"diffraction", "attenuation_8m_db", &diffraction.attenuation_8m_db, -30, 30},
      {"diffraction", "deviation_4m_db", &diffraction.deviation_4m_db, -30, 30},
      {"diffraction", "deviation_8m_db", &diffraction.deviation_8m_db, -30, 30},
      {"diffraction", "empty_deviation_db", &diffraction.empty_deviation_db, 0.1, 10},

      {"gp", "decay_m", &gp.decay_m, 0.001, 1},
      {"gp", "length_m", &gp.length_m, 0.05, 5},
      {"gp", "excess_path_length_m", &gp.excess_path_length_m, 0.01, 5},
      {"gp", "noise_length_m", &gp.noise_length_m, 0.05, 5},
      {"gp", "level_var_db2", &gp.level_var_db2, 0.001, 1000},
      {"gp", "gain_db", &gp.gain_db, -30, 30},
      {"gp", "gain_var_db2", &gp.gain_var_db2, 0.001, 1000},
      {"gp", "noise_shape", &gp.noise_shape, 0.01, 100},
      {"gp", "noise_scale_db2", &gp.noise_scale_db2, 0.01, 100},
      {"gp", "iterations", &gp.iterations, 1, 20},
      {"gp", "cell_m", &gp.cell_m, 0.05, 2},
      {"gp", "max_points", &gp.max_points, 20, 2000},
  };
}

}  // namespace rftrack
