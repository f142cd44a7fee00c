#include "analysis/track.h"

#include <map>

namespace rftrack {

void append_people(Track& track, double t_s, std::span<const Person> people) {
  for (const Person& person : people)
    track.push_back({t_s, person.id, person.position_m, person.covariance_m2, person.floor});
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
    stays[latest[row.person]].push_back({row.t_s, row.position_m, row.floor});
  }
  return stays;
}

}  // namespace rftrack
