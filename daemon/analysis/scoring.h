#pragma once

#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "analysis/track.h"
#include "site/site.h"

namespace rftrack {

constexpr double kScoreStepS = 0.1;
constexpr double kOspaCutoffM = 2;
constexpr int kMaxScoredPeople = 32;  ///< At one instant.

struct ScoreOptions {
  double since_s = -std::numeric_limits<double>::infinity();
  double until_s = std::numeric_limits<double>::infinity();
  double arrival_s = 3;          ///< How long a tracker has to find someone who has just come.
  double doorway_s = 15;         ///< No ghost is counted this near an arrival or a departure.
  std::optional<double> hold_s;  ///< How long a report stands; by default, as `report_hold_s` says.
  std::vector<Zone> zones;       ///< For `Score::right_zone` and `right_room`.
};

struct TimedError {
  double t_s = 0;
  double error_m = 0;
};

/// How well a track matches the truth; docs/evaluation.md defines each figure. Shares run from 0 to 1.
/// A figure is absent when there was nothing to measure it on.
struct Score {
  double hold_s = kMaxGapS;  ///< How long a report was taken to stand.

  std::optional<double> rmse_m;
  std::optional<double> median_m;
  std::optional<double> p95_m;
  std::optional<double> max_m;
  std::optional<double> within_1m;

  double person_s = 0;  ///< Person-time in which a position was wanted.
  std::optional<double> seen;
  double ghost_s = 0;
  std::optional<double> surplus;  ///< Share of occupied time with too many people.

  std::optional<double> right_count;
  std::optional<double> ospa_m;
  int id_switches = 0;

  std::optional<double> nees;      ///< 2 when the covariance matches the errors.
  std::optional<double> coverage;  ///< Share of true positions inside the 95% ellipse.
  std::optional<double> right_zone;
  std::optional<double> right_floor;
  std::optional<double> right_room;

  std::vector<TimedError> errors;  ///< One for each position that was scored.
};

/// Every 0.1 s, pairs the latest reported positions with the truth at the time of that report.
/// Throws Error for more than `kMaxScoredPeople` at once.
Score score_track(const Track& track, const Track& truth, const ScoreOptions& options = {});

}  // namespace rftrack
