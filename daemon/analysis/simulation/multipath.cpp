#include "analysis/simulation/multipath.h"

#include <algorithm>

namespace rftrack {
namespace {

constexpr uint64_t kMultipathStream = 4;
constexpr double kLightSpeedMS = 299'792'458;
constexpr double kTurnRad = 2 * std::numbers::pi;
constexpr int kCircleSteps = 1024;
/// Nothing is a point: amplitudes stop growing within about this distance.
constexpr float kNearFieldM = 0.5F;
/// Added to each leg of an echo, because what scatters is large and stands at another height.
constexpr float kLegSpreadM = 1.5F;
/// Where the walls are drawn, this share of a setting's obstruction is left to furniture.
constexpr double kFurnitureShare = 1.0 / 3;
constexpr Point kPavementM{3, 3};  ///< How far outside the walls a body can be.

double frequency_hz(int channel) {
  return 2405e6 + 5e6 * (channel - kFirstChannel);
}

Point mirrored(Point point, int mirror, const Box& walls) {
  if (mirror == 1 || mirror == 2) point.x = 2 * (mirror == 1 ? walls.low : walls.high).x - point.x;
  if (mirror == 3 || mirror == 4) point.y = 2 * (mirror == 3 ? walls.low : walls.high).y - point.y;
  return point;
}

/// Never zero, so that it can divide.
float amplitude_of(double loss_db) {
  return static_cast<float>(std::pow(10, -std::min(loss_db, 120.0) / 20));
}

/// Share of a path's amplitude that gets past a body, whose excess path is given in shadow widths.
float light(float depth, float excess) {
  return 1 - depth / ((1 + excess) * (1 + excess));
}

}  // namespace

void Multipath::Phasors::resize(size_t size) {
  re.resize(size);
  im.resize(size);
}

void Multipath::Phasors::set(size_t index, double amplitude, double phase_rad) {
  re[index] = static_cast<float>(amplitude * std::cos(phase_rad));
  im[index] = static_cast<float>(amplitude * std::sin(phase_rad));
}

Multipath::Multipath(const Home& home)
    : home_(home),
      nodes_(home.site.nodes.size()),
      pieces_(home.furniture.size()),
      per_width_m_(static_cast<float>(1 / home.propagation.shadow_width_m)) {
  for (const int channel : home.site.network.channels) {
    wave_rad_per_m_.push_back(kTurnRad * frequency_hz(channel) / kLightSpeedMS);
  }
  const size_t hops = wave_rad_per_m_.size();
  circle_.resize(kCircleSteps);
  for (int step = 0; step < kCircleSteps; ++step) circle_.set(step, 1, -kTurnRad * step / kCircleSteps);

  for (const Node& node : home.site.nodes) {
    building::Point3 antenna = building::antenna_of(home.site, node);
    if (home.structure)
      antenna.plan_m = home.structure->storey(node.floor).nearest_indoors_m(antenna.plan_m, 0.02, 0.3);
    node_z_m_[antennas_.size()] = static_cast<float>(antenna.z_m);
    antennas_.push_back(antenna);
  }
  lay_rays();

  leg_length_m_.resize(pieces_ * nodes_);
  leg_gain_.resize(pieces_ * nodes_);
  leg_light_.assign(pieces_ * nodes_, 1);
  legs_.resize(hops * pieces_ * nodes_);
  echoes_.resize(pieces_);
  for (int piece = 0; piece < static_cast<int>(pieces_); ++piece) {
    move_furniture(piece, home.furniture[piece].position_m);
    detune_furniture(piece, 0);
  }
  if (home.structure) map_gains();
}

building::Point3 Multipath::piece_at(size_t piece) const {
  const Furniture& furniture = home_.furniture[piece];
  return {furniture.position_m, home_.site.elevation_m(furniture.floor) + furniture.height_m};
}

double Multipath::structure_loss_db(size_t a, size_t b, int mirror) const {
  if (!home_.structure) return 0;
  const building::Attenuation& attenuation = home_.structure->attenuation;
  const building::Point3 from = antennas_[a];
  const building::Point3 to = antennas_[b];
  if (mirror == 0) return attenuation.loss_db(from, to);
  const auto to_wall_m = [&](Point at_m) { return distance(at_m, mirrored(at_m, mirror, home_.walls_m)); };
  const double share = to_wall_m(from.plan_m) / std::max(to_wall_m(from.plan_m) + to_wall_m(to.plan_m), 1e-9);
  const Point image_m = mirrored(from.plan_m, mirror, home_.walls_m);
  const Point wall_m = image_m + share * (to.plan_m - image_m);
  // The ray turns back just short of the outer wall, so that it does not count as passing through.
  const Point inward = from.plan_m - image_m;
  const building::Point3 turn{wall_m + 0.2 / std::max(norm(inward), 1e-9) * inward,
                              std::lerp(from.z_m, to.z_m, share)};
  return attenuation.loss_db(from, turn) + attenuation.loss_db(turn, to);
}

void Multipath::lay_rays() {
  const std::vector<Node>& nodes = home_.site.nodes;
  const size_t hops = wave_rad_per_m_.size();
  SeededRandom random(home_.seed, kMultipathStream);
  ray_length_m_.resize(nodes_ * kMirrors * nodes_);
  ray_gain_.assign(ray_length_m_.size(), 1);
  rays_.resize(hops * ray_length_m_.size());
  for (size_t a = 0; a < nodes_; ++a) {
    aspect_[a] = random.index(kCircleSteps);
    for (int mirror = 0; mirror < kMirrors; ++mirror) {
      const Point image = mirrored(nodes[a].position_m, mirror, home_.walls_m);
      image_x_m_[mirror][a] = static_cast<float>(image.x - home_.walls_m.low.x);
      image_y_m_[mirror][a] = static_cast<float>(image.y - home_.walls_m.low.y);
      for (size_t b = 0; b < a; ++b) {
        const double length_m =
            building::range_m({image, antennas_[a].z_m}, {nodes[b].position_m, antennas_[b].z_m});
        const bool drawn = home_.site.has_rooms(nodes[a].floor) && home_.site.has_rooms(nodes[b].floor);
        const double structure_db = structure_loss_db(a, b, mirror);
        // Past a few walls, the way round through doorways is no longer any worse.
        const double loss_db = structure_db + (drawn ? kFurnitureShare : 1) *
                                                  home_.propagation.obstruction_db_per_m *
                                                  std::min(length_m, 12.0) * random.uniform(0.4, 1.6);
        const double amplitude = (mirror == 0 ? 1 : home_.propagation.wall_reflection) *
                                 std::pow(10, -loss_db / 20) / std::max<double>(length_m, kNearFieldM);
        const double turn_rad = mirror == 0 ? 0 : random.angle_rad();
        for (const size_t ray :
             {(a * kMirrors + mirror) * nodes_ + b, (b * kMirrors + mirror) * nodes_ + a}) {
          ray_length_m_[ray] = static_cast<float>(length_m);
          ray_gain_[ray] = amplitude_of(structure_db);
          for (size_t hop = 0; hop < hops; ++hop) {
            rays_.set(hop * ray_length_m_.size() + ray, amplitude,
                      turn_rad - wave_rad_per_m_[hop] * length_m);
          }
        }
      }
    }
  }
}

/// Furniture keeps the gains of its usual place, since it never moves far.
void Multipath::map_gains() {
  std::vector<building::Point3> points = antennas_;
  for (size_t piece = 0; piece < pieces_; ++piece) points.push_back(piece_at(piece));
  gain_map_.emplace(home_.structure->attenuation,
                    Box{home_.walls_m.low - kPavementM, home_.walls_m.high + kPavementM}, std::move(points));
}

void Multipath::move_furniture(int piece, Point to_m) {
  home_.furniture.at(piece).position_m = to_m;
  const building::Point3 at = piece_at(piece);
  for (size_t node = 0; node < nodes_; ++node) {
    const double length_m = building::range_m(at, {home_.site.nodes[node].position_m, antennas_[node].z_m});
    const float gain =
        home_.structure ? amplitude_of(home_.structure->attenuation.loss_db(at, antennas_[node])) : 1;
    leg_length_m_[piece * nodes_ + node] = static_cast<float>(length_m);
    leg_gain_[piece * nodes_ + node] = gain;
    for (size_t hop = 0; hop < wave_rad_per_m_.size(); ++hop) {
      legs_.set((hop * pieces_ + piece) * nodes_ + node, gain / (length_m + kLegSpreadM),
                -wave_rad_per_m_[hop] * length_m);
    }
  }
}

void Multipath::detune_furniture(int piece, double phase_rad) {
  const Furniture& furniture = home_.furniture[piece];
  echoes_.set(piece, home_.propagation.furniture_scatter * furniture.strength,
              furniture.phase_rad + phase_rad);
}

/// A shadow is the wave that the body scatters forward. So where the way by the body passes through more
/// walls than the path does, the shadow is fainter by their loss.
inline float Multipath::light_past(const Placed& body, End a, End b, float length_m, float gain, float depth,
                                   float per_width_m) {
  const building::Detour<float> detour(a.range_m, a.z_m, b.range_m, b.z_m, body.bottom_z_m, body.top_z_m);
  const float up = std::min(2 * (detour.z_m - body.bottom_z_m) / (body.top_z_m - body.bottom_z_m), 1.0F);
  const float girth = body.foot_girth + (1 - body.foot_girth) * up;
  const float exposure = std::min(a.gain * b.gain / gain, 1.0F);
  return light(depth * girth * exposure, std::max(detour.length_m() - length_m, 0.0F) * per_width_m);
}

void Multipath::shade_legs(const Placed& placed, Point body_m) {
  const float per_width_m = per_width_m_;
  const PerNode range_m = placed.range_m[0];
  const auto depth = static_cast<float>(home_.propagation.shadow_depth * placed.size);
  for (size_t piece = 0; piece < pieces_; ++piece) {
    const auto piece_m = static_cast<float>(distance(body_m, home_.furniture[piece].position_m));
    const float* length_m = &leg_length_m_[piece * nodes_];
    float* __restrict lit = &leg_light_[piece * nodes_];
    if (!gain_map_) {
      for (size_t node = 0; node < nodes_; ++node) {
        lit[node] *= light(depth, (piece_m + range_m[node] - length_m[node]) * per_width_m);
      }
      continue;
    }
    const End from{piece_m, static_cast<float>(piece_at(piece).z_m), placed.gain[nodes_ + piece]};
    const float* gain = &leg_gain_[piece * nodes_];
    for (size_t node = 0; node < nodes_; ++node) {
      lit[node] *= light_past(placed, from, {range_m[node], node_z_m_[node], placed.gain[node]},
                              length_m[node], gain[node], depth, per_width_m);
    }
  }
}

void Multipath::shade_rays(const Placed& body, int tx, int mirror, PerNode& lit) const {
  const size_t row = (static_cast<size_t>(tx) * kMirrors + mirror) * nodes_;
  const auto depth = static_cast<float>(home_.propagation.shadow_depth) * static_cast<float>(body.size);
  const PerNode& real_m = body.range_m[0];
  const PerNode& image_m = body.range_m[mirror];
  // The body may stand before the wall or after it.
  if (!gain_map_) {
    for (size_t rx = 0; rx < nodes_; ++rx) {
      const float via_m = std::min(real_m[tx] + image_m[rx], image_m[tx] + real_m[rx]);
      lit[rx] *= light(depth, std::max(via_m - ray_length_m_[row + rx], 0.0F) * per_width_m_);
    }
    return;
  }
  for (size_t rx = 0; rx < nodes_; ++rx) {
    const bool before = real_m[tx] + image_m[rx] < image_m[tx] + real_m[rx];
    lit[rx] *= light_past(body, {before ? real_m[tx] : image_m[tx], node_z_m_[tx], body.gain[tx]},
                          {before ? image_m[rx] : real_m[rx], node_z_m_[rx], body.gain[rx]},
                          ray_length_m_[row + rx], ray_gain_[row + rx], depth, per_width_m_);
  }
}

void Multipath::place_bodies(std::span<const Body> bodies) {
  bodies_.resize(bodies.size());
  std::fill(leg_light_.begin(), leg_light_.end(), 1.0F);
  for (size_t index = 0; index < bodies.size(); ++index) {
    const Body& body = bodies[index];
    Placed& placed = bodies_[index];
    placed.size = body.size;
    const auto x_m = static_cast<float>(body.position_m.x - home_.walls_m.low.x);
    const auto y_m = static_cast<float>(body.position_m.y - home_.walls_m.low.y);
    for (int mirror = 0; mirror < kMirrors; ++mirror) {
      for (size_t node = 0; node < nodes_; ++node) {
        const float dx = image_x_m_[mirror][node] - x_m;
        const float dy = image_y_m_[mirror][node] - y_m;
        placed.range_m[mirror][node] = std::sqrt(dx * dx + dy * dy);
      }
    }
    placed.echo_range_m = placed.range_m[0];
    if (gain_map_) {
      placed.bottom_z_m = static_cast<float>(body.ground_z_m + body.bottom_m);
      placed.top_z_m = static_cast<float>(body.ground_z_m + body.top_m);
      placed.foot_girth = static_cast<float>(body.foot_girth);
      gain_map_->read({body.position_m, body.ground_z_m}, std::span(placed.gain).first(nodes_ + pieces_));
      const float torso_z_m = std::lerp(placed.bottom_z_m, placed.top_z_m, 0.6F);
      for (size_t node = 0; node < nodes_; ++node) {
        const float rise_m = torso_z_m - node_z_m_[node];
        placed.echo_range_m[node] =
            std::sqrt(placed.range_m[0][node] * placed.range_m[0][node] + rise_m * rise_m);
      }
    } else {
      std::fill_n(placed.gain.begin(), nodes_, 1.0F);
    }
    shade_legs(placed, body.position_m);
  }
}

void Multipath::power(int tx, int hop, PerNode& power) const {
  PerNode re{};
  PerNode im{};
  const auto add = [&](const float* from_re, const float* from_im, const float* lit, float by_re,
                       float by_im) {
    for (size_t rx = 0; rx < nodes_; ++rx) {
      re[rx] += lit[rx] * (by_re * from_re[rx] - by_im * from_im[rx]);
      im[rx] += lit[rx] * (by_re * from_im[rx] + by_im * from_re[rx]);
    }
  };

  for (int mirror = 0; mirror < kMirrors; ++mirror) {
    const size_t row = (static_cast<size_t>(tx) * kMirrors + mirror) * nodes_;
    PerNode lit;
    lit.fill(1);
    for (const Placed& body : bodies_) shade_rays(body, tx, mirror, lit);
    const size_t first = hop * ray_length_m_.size() + row;
    add(&rays_.re[first], &rays_.im[first], lit.data(), 1, 0);
  }

  for (size_t piece = 0; piece < pieces_; ++piece) {
    const size_t first = (hop * pieces_ + piece) * nodes_;
    const float* lit = &leg_light_[piece * nodes_];
    const float out_re = lit[tx] * legs_.re[first + tx];
    const float out_im = lit[tx] * legs_.im[first + tx];
    add(&legs_.re[first], &legs_.im[first], lit, out_re * echoes_.re[piece] - out_im * echoes_.im[piece],
        out_re * echoes_.im[piece] + out_im * echoes_.re[piece]);
  }

  const auto steps_per_m = static_cast<float>(wave_rad_per_m_[hop] / kTurnRad * kCircleSteps);
  for (const Placed& body : bodies_) {
    PerNode leg_re{};
    PerNode leg_im{};
    PerNode reach{};
    for (size_t node = 0; node < nodes_; ++node) {
      const auto step =
          (static_cast<uint64_t>(body.echo_range_m[node] * steps_per_m) + aspect_[node]) % kCircleSteps;
      leg_re[node] = circle_.re[step];
      leg_im[node] = circle_.im[step];
      reach[node] = body.gain[node] / (body.echo_range_m[node] + kLegSpreadM);
    }
    const float echo =
        static_cast<float>(home_.propagation.body_scatter) * static_cast<float>(body.size) * reach[tx];
    add(leg_re.data(), leg_im.data(), reach.data(), echo * leg_re[tx], echo * leg_im[tx]);
  }

  for (size_t rx = 0; rx < nodes_; ++rx) power[rx] = re[rx] * re[rx] + im[rx] * im[rx];
}

}  // namespace rftrack
