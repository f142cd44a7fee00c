#include "tracker/position/particle_cloud.h"

#include <algorithm>
#include <numbers>

#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.particles;

}  // namespace

ParticleCloud::ParticleCloud(const SiteGrid& grid, uint64_t seed)
    : grid_(grid),
      random_state_(seed),
      count_((tuned.count + 15) / 16 * 16),
      particles_(count_),
      spare_(count_),
      weights_(count_),
      log_likelihood_(count_) {}

// The standard distributions would take most of the filter's time, and differ between libraries.
uint64_t ParticleCloud::random_bits() {
  return random_state_ = random_state_ * 6364136223846793005ULL + 1442695040888963407ULL;
}

float ParticleCloud::uniform() {
  return static_cast<float>(static_cast<int>(random_bits() >> 40)) * 0x1p-24F;
}

float ParticleCloud::normal() {
  const uint64_t bits = random_bits();
  const auto three_uniforms = static_cast<int>((bits >> 48) + (bits >> 32 & 0xffff) + (bits >> 16 & 0xffff));
  return static_cast<float>(three_uniforms) * 0x1p-15F - 3;
}

ParticleCloud::Particle ParticleCloud::fresh(Place cell, float moving) {
  Particle particle{.storey = static_cast<uint8_t>(grid_.storey_of(cell.floor))};
  particle.x_m = static_cast<float>(cell.position_m.x + (uniform() - 0.5) * grid_.plane().cell_m);
  particle.y_m = static_cast<float>(cell.position_m.y + (uniform() - 0.5) * grid_.plane().cell_m);
  particle.room = room_of(particle);
  particle.pace_m_s = 0.15F + uniform();
  if (uniform() < moving) set_off(particle);
  return particle;
}

void ParticleCloud::set_off(Particle& particle) {
  float heading_rad = 2 * std::numbers::pi_v<float> * uniform();
  if (particle.room != FloorPlan::kOutdoors) {
    const std::vector<Point>& doors_m = grid_.storeys()[particle.storey].plan.ways_out_m(particle.room);
    if (!doors_m.empty() && uniform() < tuning.plan.to_door_share) {
      const Point way_m = doors_m[(random_bits() >> 32) % doors_m.size()] - particle.position_m();
      heading_rad = static_cast<float>(std::atan2(way_m.y, way_m.x));
    }
  }
  particle.pace_m_s = std::clamp(particle.pace_m_s * std::exp(tuned.pace_change * normal()),
                                 tuned.min_pace_m_s, tuned.max_pace_m_s);
  particle.vx_m_s = particle.pace_m_s * std::cos(heading_rad);
  particle.vy_m_s = particle.pace_m_s * std::sin(heading_rad);
  particle.walking = true;
}

void ParticleCloud::scatter(const GridBelief& coarse) {
  GridBelief::Cursor cursor;
  for (int index = 0; index < count_; ++index) {
    particles_[index] = fresh(coarse.quantile((index + 0.5F) / count_, cursor), 0.5F);
  }
  std::fill(weights_.begin(), weights_.end(), 1.0F / count_);
  summarise();
}

void ParticleCloud::move(float moving, float independence, float dt_s) {
  const float set_off_chance =
      tuned.set_off_per_s * dt_s * (0.1F + 6 * moving * moving) * std::max(independence, moving);
  const float stop_chance = tuned.stop_per_s * dt_s * (0.3F + 6 * (1 - moving) * (1 - moving));
  const float swerve = tuned.swerve_per_root_s * std::sqrt(dt_s);
  const float walking_jitter_m = std::sqrt(tuned.walking_jitter_m2_per_s * dt_s);
  const float still_jitter_m = std::sqrt(tuned.still_jitter_m2_per_s * independence * dt_s);
  const float turns_kept = std::exp(-dt_s / tuned.turn_memory_s);
  const bool has_rooms = grid_.has_rooms();
  const bool has_stairs = !grid_.stairs().empty();
  for (Particle& particle : particles_) {
    const float chance = uniform();
    if (!particle.walking) {
      if (chance < set_off_chance) set_off(particle);
    } else if (chance < stop_chance) {
      particle.vx_m_s = particle.vy_m_s = 0;
      particle.walking = false;
    } else if (chance > 1 - (tuned.turn_per_s + tuned.own_turn_share * particle.turns_per_s) * dt_s) {
      particle.turns_per_s += 1 / tuned.turn_memory_s;
      set_off(particle);
    } else {
      particle.pace_m_s = std::sqrt(particle.vx_m_s * particle.vx_m_s + particle.vy_m_s * particle.vy_m_s);
      particle.turns_per_s *= turns_kept;
      const float swerve_m_s = swerve * (std::min(particle.pace_m_s, tuned.max_pace_m_s) + 0.2F);
      particle.vx_m_s += swerve_m_s * normal();
      particle.vy_m_s += swerve_m_s * normal();
    }
    const float jitter_m = particle.walking ? walking_jitter_m : still_jitter_m;
    const Point from_m = particle.position_m();
    particle.x_m += particle.vx_m_s * dt_s + jitter_m * normal();
    particle.y_m += particle.vy_m_s * dt_s + jitter_m * normal();
    if (has_rooms && room_of(particle) != particle.room) leave_room(particle, from_m);
    if (has_stairs && particle.walking) maybe_take_stairs(particle, dt_s);
  }
}

void ParticleCloud::leave_room(Particle& particle, Point from_m) {
  const FloorPlan& plan = grid_.storeys()[particle.storey].plan;
  const int16_t room = room_of(particle);
  if (room != FloorPlan::kOutdoors &&
      (!plan.blocks(from_m, particle.position_m()) || uniform() < tuning.plan.wall_leak)) {
    particle.room = room;
    return;
  }
  particle.x_m = static_cast<float>(from_m.x);
  particle.y_m = static_cast<float>(from_m.y);
  if (particle.walking) set_off(particle);
}

void ParticleCloud::maybe_take_stairs(Particle& particle, float dt_s) {
  for (const SiteGrid::Stairs& stairs : grid_.stairs()) {
    if ((particle.storey != stairs.from && particle.storey != stairs.to) ||
        distance(particle.position_m(), stairs.position_m) > tuning.plan.stairs_reach_m ||
        uniform() > tuning.plan.climb_per_s * dt_s)
      continue;
    particle.storey = static_cast<uint8_t>(stairs.from + stairs.to - particle.storey);
    particle.room = room_of(particle);
    return;
  }
}

void ParticleCloud::update(const EvidenceMap& evidence, const GridBelief& coarse, const Step& step) {
  const auto [dt_s, trust, moving_odds, independence, reach_m] = step;
  const float moving = 1 / (1 + std::exp(-moving_odds));
  move(moving, independence, dt_s);

  GridBelief::Cursor cursor;
  const float offset = uniform();
  for (int count = 0; count < tuned.fresh_count; ++count) {
    const Place cell = coarse.quantile((count + offset) / tuned.fresh_count, cursor);
    if (grid_.distance_m(cell, place_of(estimate_)) > reach_m || grid_.is_outdoors(cell)) continue;
    const auto index = static_cast<int>((random_bits() >> 32) % count_);
    particles_[index] = fresh(cell, moving);
    weights_[index] = tuned.lost_per_s * independence * independence * dt_s / tuned.fresh_count;
  }

  const float still_penalty = tuned.motion_votes_per_s * moving_odds * dt_s;
  for (int index = 0; index < count_; ++index) {
    Particle& particle = particles_[index];
    const Point at_m = grid_.plane().clamp_m({particle.x_m, particle.y_m});
    particle.x_m = static_cast<float>(at_m.x);
    particle.y_m = static_cast<float>(at_m.y);
    log_likelihood_[index] =
        trust * (grid_.plane().read_smooth(evidence.values() + grid_.first_cell(particle.storey), at_m) -
                 evidence.top()) -
        (particle.walking ? 0 : still_penalty);
  }
  fusion_loops::weigh(weights_, log_likelihood_.data(), 1, fusion_loops::largest(log_likelihood_));
  const float scale = 1 / fusion_loops::sum(weights_);
  float squares = 0;
  for (float& weight : weights_) {
    weight = weight * scale + 1e-15F;  // Keeps clear of subnormal numbers, which are slow.
    squares += weight * weight;
  }
  summarise();
  if (1 / squares < tuned.resample_below_share * count_) resample();
}

int ParticleCloud::likeliest_storey() const {
  if (grid_.storeys().size() == 1) return 0;
  std::array<float, kMaxFloors> shares{};
  for (int index = 0; index < count_; ++index) shares[particles_[index].storey] += weights_[index];
  const int last = grid_.storey_of(estimate_.floor);
  return shares[last] > 1 - tuning.plan.floor_change_share
             ? last
             : static_cast<int>(std::ranges::max_element(shares) - shares.begin());
}

void ParticleCloud::summarise() {
  const Point near_m{particles_[0].x_m, particles_[0].y_m};
  Point mean_m;
  Point velocity_m_s;
  Covariance moments_m2;
  for (int index = 0; index < count_; ++index) {
    const Particle& particle = particles_[index];
    const double weight = weights_[index];
    const Point at_m = Point{particle.x_m, particle.y_m} - near_m;
    mean_m = mean_m + weight * at_m;
    velocity_m_s = velocity_m_s + weight * Point{particle.vx_m_s, particle.vy_m_s};
    moments_m2.xx += weight * at_m.x * at_m.x;
    moments_m2.xy += weight * at_m.x * at_m.y;
    moments_m2.yy += weight * at_m.y * at_m.y;
  }
  estimate_ = {0,
               near_m + mean_m,
               velocity_m_s,
               {moments_m2.xx - mean_m.x * mean_m.x, moments_m2.xy - mean_m.x * mean_m.y,
                moments_m2.yy - mean_m.y * mean_m.y},
               grid_.storeys()[likeliest_storey()].floor};
}

void ParticleCloud::resample() {
  const float offset = uniform();
  int source = 0;
  float passed = weights_[0];
  for (int index = 0; index < count_; ++index) {
    while (passed < (index + offset) / count_ && source < count_ - 1) passed += weights_[++source];
    spare_[index] = particles_[source];
  }
  particles_.swap(spare_);
  std::fill(weights_.begin(), weights_.end(), 1.0F / count_);
}

}  // namespace rftrack
