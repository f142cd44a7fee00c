#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "analysis/simulation/home.h"

namespace rftrack {

/// A person, as radio waves meet them.
struct Body {
  Point position_m;
  double size = 1;  ///< Scales shadow and echo; 1 for someone upright.

  // A flat home ignores the rest. Elsewhere the body is an upright cylinder.
  double ground_z_m = 0;  ///< Of the floor or stair under it, above floor 0.
  double bottom_m = 0;    ///< Above that.
  double top_m = building::kAdultHeightM;
  double foot_girth = 0.5;  ///< Share of the torso's shadow at the bottom. It is whole from half way up.

  friend bool operator==(const Body&, const Body&) = default;
};

/// Sums the paths of each link with their phases: the direct one, one by way of each outer wall, one by way
/// of each piece of furniture, and one by way of each body. A body also shadows every path that it is near.
/// In a home with a structure the paths run in three dimensions, and lose to walls and floors.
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
    double size;
    std::array<PerNode, kMirrors> range_m;  ///< On the plan.
    PerNode echo_range_m;
    std::array<float, kMaxNodes + kMaxPieces>
        gain;  ///< Through walls and floors to each node, then each piece.
    float bottom_z_m;
    float top_z_m;
    float foot_girth;
  };

  /// Where a path starts or ends: its distance from a body on the plan, its elevation, and its gain to it.
  struct End {
    float range_m;
    float z_m;
    float gain;
  };

  static float light_past(const Placed& body, End a, End b, float length_m, float gain, float depth,
                          float per_width_m);

  building::Point3 piece_at(size_t piece) const;
  /// Of the path between two nodes by way of an outer wall, or for mirror 0 straight.
  double structure_loss_db(size_t a, size_t b, int mirror) const;
  void lay_rays();
  void map_gains();
  void shade_legs(const Placed& placed, Point body_m);
  void shade_rays(const Placed& body, int tx, int mirror, PerNode& lit) const;

  Home home_;
  size_t nodes_;
  size_t pieces_;
  float per_width_m_;
  std::vector<double> wave_rad_per_m_;      ///< By hop.
  std::vector<building::Point3> antennas_;  ///< Moved off the wall that they sit in, into a room.
  PerNode node_z_m_{};
  std::optional<building::GainMap> gain_map_;  ///< None in a flat home.
  std::array<PerNode, kMirrors> image_x_m_{};
  std::array<PerNode, kMirrors> image_y_m_{};

  std::vector<float> ray_length_m_;  ///< By sender, mirror and receiver.
  std::vector<float> ray_gain_;      ///< The same: what walls and floors let through.
  Phasors rays_;                     ///< By hop, sender, mirror and receiver.

  // An echo is the product of two legs, so nodes x pieces legs give every link's echoes.
  std::vector<float> leg_length_m_;  ///< By piece and node.
  std::vector<float> leg_gain_;      ///< The same: what walls and floors let through.
  std::vector<float> leg_light_;     ///< The same: what the bodies let through.
  Phasors legs_;                     ///< By hop, piece and node.
  Phasors echoes_;                   ///< By piece.

  Phasors circle_;  ///< One turn of phase, in place of sine and cosine.
  std::array<int, kMaxNodes>
      aspect_{};  ///< Steps of `circle_` that a body adds to its echo toward each node.
  std::vector<Placed> bodies_;
};

}  // namespace rftrack
