#pragma once

#include <array>
#include <span>
#include <vector>

#include "analysis/simulation/home.h"

namespace rftrack {

/// A person, as radio waves meet them.
struct Body {
  Point position_m;
  double size = 1;  ///< Scales shadow and echo; 1 for someone upright.

  friend bool operator==(const Body&, const Body&) = default;
};

/// Sums the paths of each link with their phases: the direct one, one by way of each outer wall, one by way
/// of each piece of furniture, and one by way of each body. A body also shadows every path that it is near.
class Multipath {
 public:
  using PerNode = std::array<float, kMaxNodes>;

  explicit Multipath(const Home& home);

  void place_bodies(std::span<const Body> bodies);
  void move_furniture(int piece, Point to_m);
  /// Turns a piece's echo away from its usual phase, as warmth and damp do.
  void detune_furniture(int piece, double phase_rad);

  /// Power at each node relative to a free path of 1 m. `hop` is the channel's place in the hop order.
  void power(int tx, int hop, PerNode& power) const;

 private:
  static constexpr int kMirrors = 5;  ///< The direct path, then the four walls.

  /// Complex amplitudes in rows of one per node.
  struct Phasors {
    std::vector<float> re;
    std::vector<float> im;

    void resize(size_t size);
    void set(size_t index, double amplitude, double phase_rad);
  };

  /// A body's distance from the nodes and their mirror images.
  struct Placed {
    float size;
    std::array<PerNode, kMirrors> range_m;
  };

  Home home_;
  size_t nodes_;
  size_t pieces_;
  float per_width_m_;
  std::vector<double> wave_rad_per_m_;  ///< By hop.
  std::array<PerNode, kMirrors> image_x_m_{};
  std::array<PerNode, kMirrors> image_y_m_{};

  std::vector<float> ray_length_m_;  ///< By sender, mirror and receiver.
  Phasors rays_;                     ///< By hop, sender, mirror and receiver.

  // An echo is the product of two legs, so nodes x pieces legs give every link's echoes.
  std::vector<float> leg_length_m_;  ///< By piece and node.
  std::vector<float> leg_light_;     ///< The same: what the bodies let through.
  Phasors legs_;                     ///< By hop, piece and node.
  Phasors echoes_;                   ///< By piece.

  Phasors circle_;  ///< One turn of phase, in place of sine and cosine.
  std::array<int, kMaxNodes>
      aspect_{};  ///< Steps of `circle_` that a body adds to its echo toward each node.
  std::vector<Placed> bodies_;
};

}  // namespace rftrack
