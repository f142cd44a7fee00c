#include "estimate/knowledge.h"

#include <algorithm>

namespace rftrack {

Point storable_m(Point position_m) {
  return {std::round(1024 * position_m.x) / 1024, std::round(1024 * position_m.y) / 1024};
}

// In `shared`, version 1 of kind `baseline` holds each person's x and y. Version 2 holds `Habits::log_size`,
// and then x, y, floor and stays for each rest place, with 0 stays for where a person was last seen. Version
// 1 is written while it is enough.

StoredModel store_baseline(const Knowledge& knowledge) {
  StoredModel stored = knowledge.baseline->store();
  if (knowledge.habits != Habits{} ||
      std::ranges::any_of(knowledge.last_seen, [](Place place) { return place.floor != 0; })) {
    stored.kind_version = 2;
    stored.shared.push_back(knowledge.habits.log_size);
  }
  const auto add = [&](Place place, float stays) {
    const auto [x_m, y_m] = place.position_m;
    stored.shared.insert(stored.shared.end(), {static_cast<float>(x_m), static_cast<float>(y_m)});
    if (stored.kind_version == 2)
      stored.shared.insert(stored.shared.end(), {static_cast<float>(place.floor), stays});
  };
  for (const Place place : knowledge.last_seen) add(place, 0);
  for (const auto& [place, stays] : knowledge.habits.rest_places) add(place, stays);
  return stored;
}

void load_baseline(const StoredModel& stored, Knowledge& knowledge) {
  knowledge.baseline = std::make_shared<const Baseline>(Site{.nodes = stored.nodes}, stored);
  knowledge.baseline_is_current = false;
  knowledge.last_seen.clear();
  knowledge.habits = {};
  const std::vector<float>& values = stored.shared;
  if (stored.kind_version == 1) {
    for (size_t at = 0; at + 2 <= values.size(); at += 2)
      knowledge.last_seen.push_back({{values[at], values[at + 1]}});
    return;
  }
  if (!values.empty()) knowledge.habits.log_size = std::clamp(values[0], -5.0F, 5.0F);
  for (size_t at = 1; at + 4 <= values.size(); at += 4) {
    const Place place{{values[at], values[at + 1]},
                      static_cast<int>(std::clamp(values[at + 2], -1e3F, 1e3F))};
    if (values[at + 3] > 0) {
      knowledge.habits.rest_places.push_back({place, values[at + 3]});
    } else {
      knowledge.last_seen.push_back(place);
    }
  }
}

}  // namespace rftrack
