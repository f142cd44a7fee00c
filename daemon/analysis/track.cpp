#include "analysis/track.h"

#include <algorithm>
#include <map>

namespace rftrack {

void append_people(Track& track, double t_s, std::span<const Person> people) {
  for (const Person& person : people)
    track.push_back({t_s, person.id, person.position_m, person.covariance_m2});
}

Point position_on(std::span<const TimedPoint> path, double t_s) {
  const auto after = std::upper_bound(path.begin(), path.end(), t_s,
                                      [](double time_s, const TimedPoint& at) { return time_s < at.t_s; });
  if (after == path.begin()) return path.front().position_m;
  if (after == path.end()) return path.back().position_m;
  const TimedPoint& before = *(after - 1);
  const double part = (t_s - before.t_s) / (after->t_s - before.t_s);
  return before.position_m + part * (after->position_m - before.position_m);
}

std::vector<Stay> split_into_stays(const Track& track) {
  std::vector<Stay> stays;
  std::map<int, size_t> latest;
  for (const TrackRow& row : track) {
    const auto found = latest.find(row.person);
    if (found == latest.end() || row.t_s - stays[found->second].back().t_s > kMaxGapS + kTimeSlackS) {
      latest[row.person] = stays.size();
      stays.emplace_back();
    }
    stays[latest[row.person]].push_back({row.t_s, row.position_m});
  }
  return stays;
}

}  // namespace rftrack
