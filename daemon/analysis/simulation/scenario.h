#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/simulation/home.h"
#include "analysis/simulation/visit.h"
#include "analysis/track.h"

namespace rftrack {

constexpr int kMaxSimulatedPeople = 4;
constexpr double kMaxSimulatedSeconds = 31 * 86400;

/// A door or a piece of furniture goes to a new place, and stays there.
struct FurnitureMove {
  double t_s = 0;
  int piece = 0;  ///< Index into `Home::furniture`.
  Point to_m;
};

/// A node neither sends nor hears for a while.
struct Outage {
  int node_id = 0;
  double from_s = 0;
  double until_s = 0;
};

/// What happens in a home. Fill one in by hand, or have `make_scenario` write it.
struct Scenario {
  double seconds = 0;
  std::vector<Visit> visits;  ///< The truth calls the first one person 1, and so on.
  std::vector<FurnitureMove> moves;
  std::vector<Outage> outages;
  std::vector<Visit> neighbours;  ///< Beyond the outer wall, and not in the truth.
  std::vector<Visit> dogs;        ///< Not in the truth either.
  bool breathing = true;          ///< Of sleepers.

  /// Everyone who is present.
  std::vector<Person> truth(double t_s) const;

  /// The whole truth, ten times a second.
  Track truth() const;

  /// The same where one person is alone, as training takes it.
  std::vector<TimedPoint> path() const;
};

struct ScenarioOptions {
  std::string name = "walk";
  int people = 1;
  std::optional<double> seconds;  ///< None: the scenario's usual length.
  uint64_t seed = 1;
  std::vector<Point> spots_m;  ///< For `guided`, on the entrance's floor. Empty: spots all over the home.
};

struct ScenarioKind {
  std::string_view name;
  std::string_view summary;
};

std::span<const ScenarioKind> scenario_kinds();

/// Throws UsageError for an unknown name, or for people or seconds past the limits.
Scenario make_scenario(const Home& home, const ScenarioOptions& options = {});

/// One person follows a route in straight lines, and is there only from its first point to its last.
/// The scenario ends 20 s later. Throws Error for a route that is empty or outside the limit on time.
Scenario route_scenario(std::span<const TimedPoint> route);

}  // namespace rftrack
