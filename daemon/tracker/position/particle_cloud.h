#pragma once

#include <cstdint>
#include <vector>

#include "site/person.h"
#include "tracker/position/grid_belief.h"

namespace rftrack {

/// The precise tracker: particles that stand still, or walk at a steady pace and now and then turn.
/// They stay indoors, go mostly through doors, and change floor by the stairs.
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

  ParticleCloud(const SiteGrid& grid, uint64_t seed);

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
    float pace_m_s = 0;     ///< Remembered through a pause.
    float turns_per_s = 0;  ///< Lately.
    bool walking = false;
    uint8_t storey = 0;
    int16_t room = 0;  ///< In its storey's plan.

    Point position_m() const { return {x_m, y_m}; }
  };

  uint64_t random_bits();
  float uniform();
  float normal();

  Particle fresh(Place cell, float moving);
  void set_off(Particle& particle);
  void move(float moving, float independence, float dt_s);
  int16_t room_of(const Particle& particle) const {
    return static_cast<int16_t>(grid_.storeys()[particle.storey].plan.room_at(particle.position_m()));
  }
  /// For a particle that has stepped out of its room. It turns back if that was through a wall.
  void leave_room(Particle& particle, Point from_m);
  void maybe_take_stairs(Particle& particle, float dt_s);
  int likeliest_storey() const;
  void summarise();
  void resample();

  SiteGrid grid_;
  uint64_t random_state_;
  int count_;  ///< Whole vectors of the widest kind.
  std::vector<Particle> particles_;
  std::vector<Particle> spare_;
  std::vector<float> weights_;  ///< They add up to 1 between updates.
  std::vector<float> log_likelihood_;
  Person estimate_;
};

}  // namespace rftrack
