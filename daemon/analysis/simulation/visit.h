#pragma once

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
};

/// One person's stay, from appearing to vanishing, scripted step by step:
///
///     Visit(10, door).walk_to({3, 2}).sit(600).walk_to(door)
class Visit {
 public:
  Visit(double start_s, Point position_m) : poses_{{start_s, position_m}} {}

  /// Walks at a human acceleration and comes to rest exactly there.
  Visit& walk_to(Point target_m, double speed_m_s = 0.8);
  /// Walks toward a point without stopping: the next walk rounds the corner.
  Visit& walk_past(Point target_m, double speed_m_s = 0.8);
  /// Goes in a straight line at an even pace, to arrive at a later time `t_s`.
  Visit& arrive_at(double t_s, Point target_m);

  Visit& stand(double seconds) { return rest(seconds, Posture::kStanding); }
  Visit& sit(double seconds) { return rest(seconds, Posture::kSitting); }
  /// Lies perfectly still.
  Visit& sleep(double seconds) { return rest(seconds, Posture::kSleeping); }
  /// Stays in a posture; a time that is not positive changes nothing.
  Visit& rest(double seconds, Posture posture);
  /// Moves a little without getting up, as when turning over in bed.
  Visit& shift_to(Point target_m);

  double start_s() const { return poses_.front().t_s; }
  double end_s() const { return poses_.back().t_s; }
  Point end_m() const { return poses_.back().position_m; }

  /// A time outside the visit gives its first or last pose.
  Pose pose(double t_s) const;

 private:
  void steer(Point target_m, double speed_m_s, bool stop);

  std::vector<Pose> poses_;  ///< Joined by cubic Hermite curves.
};

}  // namespace rftrack
