#include "analysis/simulation/simulator.h"

#include <algorithm>

#include "input/network_plan.h"

namespace rftrack {
namespace {

enum Stream { kGainStream = 5, kNoiseStream, kWanderStream };

constexpr float kLevelAtOneMetreDbm = -47;
constexpr float kSensitivityDbm = -97;
/// The receiver's own noise, as the power that would spread a reading by 1 dB: 10 dB above sensitivity.
constexpr float kFloorPower = 1e-4F;
constexpr float kStrongestDbm = -5;
constexpr double kGainSpreadDb = 1.5;
constexpr uint64_t kNoiseDraws = 4096;
constexpr int kOutliers = 12;  ///< Among the draws: readings that interference spoils.

constexpr double kDriftStepS = 10;
constexpr double kDriftMemoryS = 3 * 3600;
constexpr double kDetuneRadPerDb = 0.25;

constexpr double kWanderStepS = 0.25;
constexpr double kWanderMemoryS = 5;
constexpr double kMostWanderDb = 1.3;

/// A chest moves by 3 mm, some 14 times a minute, at a rate that wavers. It is held for a tenth of a second
/// at a time, which saves most of the work of a night.
Point breath_m(double t_s, size_t who) {
  const double held_s = std::floor(10 * t_s) / 10;
  const double phase_rad = (1.3 + 0.13 * static_cast<double>(who % 4)) * held_s + 1.5 * std::sin(held_s / 17);
  const double facing_rad = 1 + 2.4 * static_cast<double>(who);
  return 0.003 * std::sin(phase_rad) * Point{std::cos(facing_rad), std::sin(facing_rad)};
}

Body as_dog(const Body& person) {
  return {person.position_m, 0.4 * person.size, person.ground_z_m, 0, 0.6, 0.7};
}

/// Swaying moves a body without moving the person.
Body body_of(const Pose& pose, double offset_s, const Site& site) {
  const double t_s = pose.t_s + offset_s;
  const auto sway = [t_s](double reach_m, double rate_rad_s) {
    return reach_m * Point{std::sin(rate_rad_s * t_s), std::sin(0.73 * rate_rad_s * t_s)};
  };
  const double ground_m =
      std::lerp(site.elevation_m(pose.floor), site.elevation_m(pose.other_floor), pose.toward_other);
  switch (pose.posture) {
    case Posture::kWalking:
      return {pose.position_m + sway(0.025 * std::min(norm(pose.velocity_m_s) + 0.3, 1.0), 6), 1, ground_m};
    case Posture::kStanding:
      return {pose.position_m + sway(0.005, 1.7), 1, ground_m};
    case Posture::kSitting:
      return {pose.position_m + sway(0.003, 1.5), 0.9, ground_m, 0, 1.3, 0.7};
    case Posture::kSleeping:
      return {pose.position_m, 0.8, ground_m, 0.45, 0.8, 1};
  }
  return {};
}

}  // namespace

Simulator::Simulator(Home home, Scenario scenario, uint64_t seed)
    : home_(std::move(home)),
      scenario_(std::move(scenario)),
      multipath_(home_),
      random_(seed, kNoiseStream),
      nodes_(home_.site.node_count()),
      slots_(planned_slots(home_.site)),
      detune_rad_(home_.furniture.size()),
      versions_(home_.site.network.channels.size() * nodes_),
      receptions_(versions_.size() * nodes_) {
  std::stable_sort(scenario_.moves.begin(), scenario_.moves.end(),
                   [](const FurnitureMove& a, const FurnitureMove& b) { return a.t_s < b.t_s; });
  SeededRandom hardware(home_.seed, kGainStream);
  for (int node = 0; node < nodes_; ++node) {
    gain_db_.push_back(static_cast<float>(kGainSpreadDb * hardware.normal()));
    drift_db_.push_back(static_cast<float>(home_.propagation.drift_db * random_.normal()));
    fates_.push_back(draw_fate(node, slot_time_s(0, node)));
  }
  SeededRandom wanderers(home_.seed, kWanderStream);
  if (home_.propagation.wander_db > 0)
    wander_db_.resize(home_.site.network.channels.size() * link_count(nodes_));
  // Most links wander a little, and a few by a decibel.
  for (size_t link = 0; link < wander_db_.size(); ++link) {
    wander_scale_db_.push_back(static_cast<float>(
        std::min(home_.propagation.wander_db * std::exp(wanderers.normal()), kMostWanderDb)));
  }
  // Time counts from the first frame that arrives.
  if (fates_[0] == Fate::kLost) fates_[0] = Fate::kReported;
  for (uint64_t pair = 0; pair < kNoiseDraws / 2; ++pair) {
    const auto draw = static_cast<float>(random_.normal() * (2 * pair < kOutliers ? 5 : 1));
    noise_.insert(noise_.end(), {draw, -draw});
  }
}

double Simulator::slot_time_s(uint64_t cycle, int node) const {
  const Site& site = home_.site;
  const uint64_t slots = cycle * (slots_ + site.network.idle_slots) + site.nodes[node].id - site.nodes[0].id;
  return static_cast<double>(slots) * site.network.slot_ms / 1000;
}

Simulator::Fate Simulator::draw_fate(int node, double t_s) {
  const bool lost = random_.chance(home_.propagation.frame_loss);
  for (const Outage& outage : scenario_.outages) {
    if (outage.node_id == home_.site.nodes[node].id && t_s >= outage.from_s && t_s < outage.until_s) {
      return Fate::kSilent;
    }
  }
  return lost ? Fate::kLost : Fate::kReported;
}

/// Gains and echoes wander as Ornstein-Uhlenbeck processes.
void Simulator::drift() {
  const double keep = 1 - kDriftStepS / kDriftMemoryS;
  const double step_db = home_.propagation.drift_db * std::sqrt(1 - keep * keep);
  for (float& gain_db : drift_db_) gain_db = static_cast<float>(keep * gain_db + step_db * random_.normal());
  for (size_t piece = 0; piece < detune_rad_.size(); ++piece) {
    detune_rad_[piece] = keep * detune_rad_[piece] + kDetuneRadPerDb * step_db * random_.normal();
    multipath_.detune_furniture(static_cast<int>(piece), detune_rad_[piece]);
  }
  ++world_version_;
}

void Simulator::wander() {
  constexpr float kKept = 1 - kWanderStepS / kWanderMemoryS;
  const float step = std::sqrt(1 - kKept * kKept);
  for (size_t link = 0; link < wander_db_.size(); ++link)
    wander_db_[link] =
        kKept * wander_db_[link] + step * wander_scale_db_[link] * noise_[random_.bits() % kNoiseDraws];
}

const Visit& Simulator::visit_at(size_t index) const {
  if (index < scenario_.visits.size()) return scenario_.visits[index];
  index -= scenario_.visits.size();
  return index < scenario_.neighbours.size() ? scenario_.neighbours[index]
                                             : scenario_.dogs[index - scenario_.neighbours.size()];
}

void Simulator::move_bodies(double t_s) {
  size_t count = 0;
  bool moved = false;
  for (const size_t index : near_visits_) {
    const Visit& visit = visit_at(index);
    if (t_s < visit.start_s() || t_s > visit.end_s()) continue;
    const Pose pose = visit.pose(t_s);
    Body body = body_of(pose, 7.0 * static_cast<double>(index), home_.site);
    if (pose.posture == Posture::kSleeping && scenario_.breathing)
      body.position_m = body.position_m + breath_m(t_s, index);
    const bool is_dog = index >= scenario_.visits.size() + scenario_.neighbours.size();
    if (is_dog) body = as_dog(body);
    // An outer wall that is not drawn still stands between a neighbour and the nodes, on the way out and
    // back.
    if (!is_dog && index >= scenario_.visits.size() && !home_.site.has_rooms(pose.floor))
      body.size *= std::pow(10, -2 * home_.losses.outer_wall_db / 20);
    if (count == bodies_.size()) bodies_.push_back({{}, 0});
    moved = moved || body != bodies_[count];
    bodies_[count++] = body;
  }
  if (!moved && count == bodies_.size()) return;
  bodies_.resize(count);
  multipath_.place_bodies(bodies_);
  ++world_version_;
}

void Simulator::update_world(double t_s) {
  if (t_s >= next_second_s_) {
    next_second_s_ = t_s + 1;
    near_visits_.clear();
    for (size_t index = 0;
         index < scenario_.visits.size() + scenario_.neighbours.size() + scenario_.dogs.size(); ++index) {
      const Visit& visit = visit_at(index);
      if (visit.start_s() <= next_second_s_ && visit.end_s() >= t_s) near_visits_.push_back(index);
    }
  }
  for (; next_drift_s_ <= t_s; next_drift_s_ += kDriftStepS) drift();
  for (; !wander_db_.empty() && next_wander_s_ <= t_s; next_wander_s_ += kWanderStepS) wander();
  for (; next_move_ < scenario_.moves.size() && scenario_.moves[next_move_].t_s <= t_s; ++next_move_) {
    multipath_.move_furniture(scenario_.moves[next_move_].piece, scenario_.moves[next_move_].to_m);
    multipath_.place_bodies(bodies_);
    ++world_version_;
  }
  move_bodies(t_s);
}

const Simulator::Reception* Simulator::receptions(int tx, int hop) {
  const size_t row = static_cast<size_t>(hop) * nodes_ + tx;
  Reception* heard = &receptions_[row * nodes_];
  if (versions_[row] == world_version_) return heard;
  versions_[row] = world_version_;
  Multipath::PerNode power;
  multipath_.power(tx, hop, power);
  const auto noise_db = static_cast<float>(home_.propagation.noise_db);
  const float sent_dbm = kLevelAtOneMetreDbm + gain_db_[tx] + drift_db_[tx];
  constexpr float kDbPerNeper = 10 / std::numbers::ln10_v<float>;
  for (int rx = 0; rx < nodes_; ++rx) {
    const float received = std::max(power[rx], 1e-12F);
    heard[rx] = {sent_dbm + gain_db_[rx] + drift_db_[rx] + kDbPerNeper * std::log(received),
                 std::min(std::sqrt(noise_db * noise_db + kFloorPower / received), 4.0F)};
  }
  return heard;
}

bool Simulator::next(Column& column) {
  uint64_t cycle = 0;
  int tx = 0;
  double t_s = 0;
  for (Fate fate = Fate::kSilent; fate == Fate::kSilent;) {
    cycle = cycle_;
    tx = next_tx_;
    t_s = slot_time_s(cycle, tx);
    if (t_s >= scenario_.seconds) return false;
    if (++next_tx_ == nodes_) {
      next_tx_ = 0;
      ++cycle_;
    }
    // A node reports what it hears from now on in its next frame, so that frame's fate is needed now.
    fate = std::exchange(fates_[tx], draw_fate(tx, slot_time_s(cycle + 1, tx)));
    reported_ = fate == Fate::kReported;
  }
  slot_ = cycle * slots_ + home_.site.nodes[tx].id - 1;
  update_world(t_s);

  const std::vector<int>& channels = home_.site.network.channels;
  const int hop = static_cast<int>(cycle % channels.size());
  column.t_s = t_s;
  column.now_s = tx == 0 ? slot_time_s(cycle, nodes_ - 1) : slot_time_s(cycle + 1, tx - 1);
  column.tx = tx;
  column.channel = channels[hop];
  column.ends_record = true;
  column.rss_dbm.fill(kNotHeard);

  const Reception* heard = receptions(tx, hop);
  const auto loss = static_cast<uint64_t>(home_.propagation.packet_loss * 0x1p32);
  for (int rx = 0; rx < nodes_; ++rx) {
    const uint64_t bits = random_.bits();
    float rss_dbm = heard[rx].level_dbm + heard[rx].noise_db * noise_[bits % kNoiseDraws];
    if (!wander_db_.empty() && rx != tx) rss_dbm += wander_db_[hop * link_count(nodes_) + link_index(tx, rx)];
    if (rx == tx || fates_[rx] != Fate::kReported || (bits >> 32U) < loss || rss_dbm < kSensitivityDbm)
      continue;
    // The sum is negative, so cutting it off rounds the reading to the nearest decibel.
    column.rss_dbm[rx] = static_cast<int8_t>(std::min(rss_dbm, kStrongestDbm) - 0.5F);
  }
  return true;
}

std::vector<Column> simulate_columns(const Home& home, const Scenario& scenario, uint64_t seed) {
  Simulator simulator(home, scenario, seed);
  std::vector<Column> columns;
  for (Column column; simulator.next(column);) columns.push_back(column);
  return columns;
}

}  // namespace rftrack
