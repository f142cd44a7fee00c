#include "estimate/knowledge.h"

namespace rftrack {

// Version 1 of kind `baseline` holds the x and y of each person in `shared`.

StoredModel store_baseline(const Knowledge& knowledge) {
  StoredModel stored = knowledge.baseline->store();
  for (const auto [x, y] : knowledge.last_seen_m)
    stored.shared.insert(stored.shared.end(), {static_cast<float>(x), static_cast<float>(y)});
  return stored;
}

void load_baseline(const StoredModel& stored, Knowledge& knowledge) {
  knowledge.baseline = std::make_shared<const Baseline>(Site{.nodes = stored.nodes}, stored);
  knowledge.baseline_is_current = false;
  knowledge.last_seen_m.clear();
  for (size_t at = 0; at + 1 < stored.shared.size(); at += 2)
    knowledge.last_seen_m.push_back({stored.shared[at], stored.shared[at + 1]});
}

}  // namespace rftrack
