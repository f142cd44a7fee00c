#include "estimate/knowledge.h"

#include <algorithm>

namespace rftrack {

// In `shared`, version 1 of kind `baseline` holds each person's x and y, and version 2 their x, y and floor.
// Version 1 is written while it is enough.

StoredModel store_baseline(const Knowledge& knowledge) {
  StoredModel stored = knowledge.baseline->store();
  if (std::ranges::any_of(knowledge.last_seen, [](Place place) { return place.floor != 0; }))
    stored.kind_version = 2;
  for (const auto& [at_m, floor] : knowledge.last_seen) {
    stored.shared.insert(stored.shared.end(), {static_cast<float>(at_m.x), static_cast<float>(at_m.y)});
    if (stored.kind_version == 2) stored.shared.push_back(static_cast<float>(floor));
  }
  return stored;
}

void load_baseline(const StoredModel& stored, Knowledge& knowledge) {
  knowledge.baseline = std::make_shared<const Baseline>(Site{.nodes = stored.nodes}, stored);
  knowledge.baseline_is_current = false;
  knowledge.last_seen.clear();
  const size_t each = stored.kind_version == 1 ? 2 : 3;
  for (size_t at = 0; at + each <= stored.shared.size(); at += each) {
    const float floor = each == 3 ? std::clamp(stored.shared[at + 2], -1e3F, 1e3F) : 0;
    knowledge.last_seen.push_back({{stored.shared[at], stored.shared[at + 1]}, static_cast<int>(floor)});
  }
}

}  // namespace rftrack
