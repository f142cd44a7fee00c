#pragma once

#include <cstdint>
#include <vector>

#include "site/person.h"
#include "tracking/fusion/grid_belief.h"

namespace rftrack {

/// The precise tracker: particles that stand still, or walk at a steady pace and now and then turn.
class ParticleCloud {
 public:
  ParticleCloud(const FloorGrid& grid, uint64_t seed);

  /// Draws every particle from the coarse fix.
  void scatter(const GridBelief& coarse);

  /// Moves the particles on by `dt_s` and weighs them by the evidence, raised to the power `trust`.
  /// A few are drawn afresh from the coarse fix, which lets the cloud recover from a wrong turn.
  /// `moving_odds` is the log-odds, from the links' steps, that the person is moving. `novelty` falls from 1
  /// as they settle, and slows all that could take a particle from its place.
  void update(const EvidenceMap& evidence, float trust, const GridBelief& coarse, float moving_odds,
              float novelty, float dt_s);

  /// The weighted mean and covariance, without an id.
  const Person& estimate() const { return estimate_; }

 private:
  struct Particle {
    float x_m = 0;
    float y_m = 0;
    float vx_m_s = 0;
    float vy_m_s = 0;
    float pace_m_s = 0;  ///< Remembered through a pause.
    bool walking = false;
  };

  uint64_t random_bits();
  float uniform();
  float normal();

  Particle fresh(Point cell_m, float moving);
  void set_off(Particle& particle);
  void move(float moving, float novelty, float dt_s);
  void summarise();
  void resample();

  FloorGrid grid_;
  uint64_t random_state_;
  std::vector<Particle> particles_;
  std::vector<Particle> spare_;
  std::vector<float> weights_;  ///< They add up to 1 between updates.
  std::vector<float> log_likelihood_;
  Person estimate_;
};

}  // namespace rftrack
