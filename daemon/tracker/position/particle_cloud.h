#pragma once

#include <cstdint>
#include <vector>

#include "site/person.h"
#include "tracker/position/grid_belief.h"

namespace rftrack {

/// The precise tracker: particles that stand still, or walk at a steady pace and now and then turn.
class ParticleCloud {
 public:
  struct Step {
    float dt_s = 0;
    float trust = 0;        ///< The power that the evidence is raised to.
    float moving_odds = 0;  ///< Log-odds, from the links' steps, that the person is moving.
    float independence =
        1;               ///< Falls as they settle, and slows all that could take a particle from its place.
    double reach_m = 0;  ///< How far from the estimate a fresh particle may be.
  };

  ParticleCloud(const FloorGrid& grid, uint64_t seed);

  /// Draws every particle from the coarse fix.
  void scatter(const GridBelief& coarse);

  /// Moves the particles on and weighs them. A few are drawn afresh from the coarse fix, which lets the
  /// cloud recover from a wrong turn.
  void update(const EvidenceMap& evidence, const GridBelief& coarse, const Step& step);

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
  void move(float moving, float independence, float dt_s);
  void summarise();
  void resample();

  FloorGrid grid_;
  uint64_t random_state_;
  int count_;  ///< Whole vectors of the widest kind.
  std::vector<Particle> particles_;
  std::vector<Particle> spare_;
  std::vector<float> weights_;  ///< They add up to 1 between updates.
  std::vector<float> log_likelihood_;
  Person estimate_;
};

}  // namespace rftrack
