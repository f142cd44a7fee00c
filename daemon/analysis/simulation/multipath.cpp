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

double frequency_hz(int channel) {
  return 2405e6 + 5e6 * (channel - kFirstChannel);
}

Point mirrored(Point point, int mirror, const Box& walls) {
  if (mirror == 1 || mirror == 2) point.x = 2 * (mirror == 1 ? walls.low : walls.high).x - point.x;
  if (mirror == 3 || mirror == 4) point.y = 2 * (mirror == 3 ? walls.low : walls.high).y - point.y;
  return point;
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

  SeededRandom random(home.seed, kMultipathStream);
  ray_length_m_.resize(nodes_ * kMirrors * nodes_);
  rays_.resize(hops * ray_length_m_.size());
  for (size_t a = 0; a < nodes_; ++a) {
    aspect_[a] = random.index(kCircleSteps);
    for (int mirror = 0; mirror < kMirrors; ++mirror) {
      const Point image = mirrored(home.site.nodes[a].position_m, mirror, home.walls_m);
      image_x_m_[mirror][a] = static_cast<float>(image.x - home.walls_m.low.x);
      image_y_m_[mirror][a] = static_cast<float>(image.y - home.walls_m.low.y);
      for (size_t b = 0; b < a; ++b) {
        const double length_m = distance(image, home.site.nodes[b].position_m);
        // Past a few walls, the way round through doorways is no longer any worse.
        const double loss_db =
            home.propagation.obstruction_db_per_m * std::min(length_m, 12.0) * random.uniform(0.4, 1.6);
        const double amplitude = (mirror == 0 ? 1 : home.propagation.wall_reflection) *
                                 std::pow(10, -loss_db / 20) / std::max<double>(length_m, kNearFieldM);
        const double turn_rad = mirror == 0 ? 0 : random.angle_rad();
        for (const size_t ray :
             {(a * kMirrors + mirror) * nodes_ + b, (b * kMirrors + mirror) * nodes_ + a}) {
          ray_length_m_[ray] = static_cast<float>(length_m);
          for (size_t hop = 0; hop < hops; ++hop) {
            rays_.set(hop * ray_length_m_.size() + ray, amplitude,
                      turn_rad - wave_rad_per_m_[hop] * length_m);
          }
        }
      }
    }
  }

  leg_length_m_.resize(pieces_ * nodes_);
  leg_light_.assign(pieces_ * nodes_, 1);
  legs_.resize(hops * pieces_ * nodes_);
  echoes_.resize(pieces_);
  for (int piece = 0; piece < static_cast<int>(pieces_); ++piece) {
    move_furniture(piece, home.furniture[piece].position_m);
    detune_furniture(piece, 0);
  }
}

void Multipath::move_furniture(int piece, Point to_m) {
  home_.furniture.at(piece).position_m = to_m;
  for (size_t node = 0; node < nodes_; ++node) {
    const double length_m = distance(to_m, home_.site.nodes[node].position_m);
    leg_length_m_[piece * nodes_ + node] = static_cast<float>(length_m);
    for (size_t hop = 0; hop < wave_rad_per_m_.size(); ++hop) {
      legs_.set((hop * pieces_ + piece) * nodes_ + node, 1 / (length_m + kLegSpreadM),
                -wave_rad_per_m_[hop] * length_m);
    }
  }
}

void Multipath::detune_furniture(int piece, double phase_rad) {
  const Furniture& furniture = home_.furniture[piece];
  echoes_.set(piece, home_.propagation.furniture_scatter * furniture.strength,
              furniture.phase_rad + phase_rad);
}

void Multipath::place_bodies(std::span<const Body> bodies) {
  bodies_.resize(bodies.size());
  std::fill(leg_light_.begin(), leg_light_.end(), 1.0F);
  const float per_width_m = per_width_m_;
  for (size_t index = 0; index < bodies.size(); ++index) {
    const Body& body = bodies[index];
    Placed& placed = bodies_[index];
    placed.size = static_cast<float>(body.size);
    const auto x_m = static_cast<float>(body.position_m.x - home_.walls_m.low.x);
    const auto y_m = static_cast<float>(body.position_m.y - home_.walls_m.low.y);
    for (int mirror = 0; mirror < kMirrors; ++mirror) {
      for (size_t node = 0; node < nodes_; ++node) {
        const float dx = image_x_m_[mirror][node] - x_m;
        const float dy = image_y_m_[mirror][node] - y_m;
        placed.range_m[mirror][node] = std::sqrt(dx * dx + dy * dy);
      }
    }
    const PerNode range_m = placed.range_m[0];
    const auto depth = static_cast<float>(home_.propagation.shadow_depth * body.size);
    for (size_t piece = 0; piece < pieces_; ++piece) {
      const auto piece_m = static_cast<float>(distance(body.position_m, home_.furniture[piece].position_m));
      const float* length_m = &leg_length_m_[piece * nodes_];
      float* lit = &leg_light_[piece * nodes_];
      for (size_t node = 0; node < nodes_; ++node) {
        lit[node] *= light(depth, (piece_m + range_m[node] - length_m[node]) * per_width_m);
      }
    }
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
    for (const Placed& body : bodies_) {
      const auto depth = static_cast<float>(home_.propagation.shadow_depth) * body.size;
      const PerNode& real_m = body.range_m[0];
      const PerNode& image_m = body.range_m[mirror];
      for (size_t rx = 0; rx < nodes_; ++rx) {
        // The body may stand before the wall or after it.
        const float via_m = std::min(real_m[tx] + image_m[rx], image_m[tx] + real_m[rx]);
        lit[rx] *= light(depth, std::max(via_m - ray_length_m_[row + rx], 0.0F) * per_width_m_);
      }
    }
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
          (static_cast<uint64_t>(body.range_m[0][node] * steps_per_m) + aspect_[node]) % kCircleSteps;
      leg_re[node] = circle_.re[step];
      leg_im[node] = circle_.im[step];
      reach[node] = 1 / (body.range_m[0][node] + kLegSpreadM);
    }
    const float echo = static_cast<float>(home_.propagation.body_scatter) * body.size * reach[tx];
    add(leg_re.data(), leg_im.data(), reach.data(), echo * leg_re[tx], echo * leg_im[tx]);
  }

  for (size_t rx = 0; rx < nodes_; ++rx) power[rx] = re[rx] * re[rx] + im[rx] * im[rx];
}

}  // namespace rftrack
