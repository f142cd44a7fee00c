#include "analysis/track.h"

#include <algorithm>
#include <map>

namespace rftrack {

void append_people(Track& track, double t_s, std::span<const Person> people) {
  for (const Person& person : people)
    track.push_back({t_s, person.id, person.position_m, person.covariance_m2, person.floor});
}

double report_hold_s(const Track& track) {
  constexpr size_t kStepsToTell = 3;     // A few stray rows have no pace.
  constexpr double kStepsToHold = 1.75;  // Enough for a late report, but not for a missing one.
  std::vector<double> steps_s;
  for (size_t row = 1; row < track.size(); ++row) {
    if (track[row].t_s > track[row - 1].t_s) steps_s.push_back(track[row].t_s - track[row - 1].t_s);
  }
  if (steps_s.size() < kStepsToTell) return kMaxGapS;
  const auto median = steps_s.begin() + (std::ssize(steps_s) - 1) / 2;
  std::nth_element(steps_s.begin(), median, steps_s.end());
  return std::clamp(kStepsToHold * *median, kMaxGapS, kLongestHoldS);
}

std::vector<Stay> split_into_stays(const Track& track, double max_gap_s) {
  std::vector<Stay> stays;
  std::map<int, size_t> latest;
  for (const TrackRow& row : track) {
    const auto found = latest.find(row.person);
    if (found == latest.end() || row.t_s - stays[found->second].back().t_s > max_gap_s + kTimeSlackS) {
      latest[row.person] = stays.size();
      stays.emplace_back();
    }
    stays[latest[row.person]].push_back({row.t_s, row.position_m, row.floor});
  }
  return stays;
}

}  // namespace rftrack
