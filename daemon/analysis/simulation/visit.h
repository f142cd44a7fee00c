#pragma once

#include <optional>
#include <span>
#include <vector>

#include "site/geometry.h"

namespace rftrack {

enum class Posture { kWalking, kStanding, kSitting, kSleeping };

/// Where someone is at one time, and what they do from then on.
struct Pose {
  double t_s = 0;
  Point position_m;
  Point velocity_m_s;
  Posture posture = Posture::kStanding;
  int floor = 0;  ///< On stairs, the nearer one.
  int other_floor = 0;
  double toward_other = 0;  ///< On stairs, the share of the way to `other_floor`: up to a half.
};

/// One person's stay, from appearing to vanishing, scripted step by step:
///
///     Visit(10, door).walk_to({3, 2}).sit(600).walk_to(door)
class Visit {
 public:
  Visit(double start_s, Point position_m, int floor = 0)
      : poses_{{.t_s = start_s, .position_m = position_m, .floor = floor}} {}

  /// Walks at a human acceleration and comes to rest exactly there.
  Visit& walk_to(Point target_m, double speed_m_s = 0.8);
  /// Walks toward a point without stopping: the next walk rounds the corner.
  Visit& walk_past(Point target_m, double speed_m_s = 0.8);
  /// Walks from corner to corner, slowing so as to cut each by at most 0.15 m, and comes to rest at the last.
  Visit& walk_along(std::span<const Point> corners_m, double speed_m_s = 0.8);
  /// Takes a flight of stairs that ends there.
  Visit& climb_to(Place target, double seconds);
  /// Goes in a straight line at an even pace, to arrive at a later time `t_s`.
  Visit& arrive_at(double t_s, Point target_m, std::optional<int> floor = {});

  Visit& stand(double seconds) { return rest(seconds, Posture::kStanding); }
  Visit& sit(double seconds) { return rest(seconds, Posture::kSitting); }
  /// Lies still but for breathing.
  Visit& sleep(double seconds) { return rest(seconds, Posture::kSleeping); }
  /// Stays in a posture; a time that is not positive changes nothing.
  Visit& rest(double seconds, Posture posture);
  /// Moves a little without getting up, as when turning over in bed.
  Visit& shift_to(Point target_m);

  double start_s() const { return poses_.front().t_s; }
  double end_s() const { return poses_.back().t_s; }
  Point end_m() const { return poses_.back().position_m; }
  Place end() const { return {end_m(), poses_.back().floor}; }

  /// A time outside the visit gives its first or last pose.
  Pose pose(double t_s) const;

 private:
  /// Adds a pose on the floor of the last.
  void add(Pose pose);
  void steer(Point target_m, double speed_m_s, bool stop);
  void brake();
  void walk_straight(Point target_m, double top_m_s, double end_m_s);

  std::vector<Pose> poses_;  ///< Joined by cubic Hermite curves.
};

}  // namespace rftrack
