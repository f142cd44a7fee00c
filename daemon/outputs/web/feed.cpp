#include "outputs/web/feed.h"

namespace rftrack::web {

void Feed::post(Topic topic, std::function<std::string()> encode) {
  Slot& slot = slots_[static_cast<size_t>(topic)];
  slot = {slot.revision + 1, std::move(encode), nullptr};
}

Body Feed::newest(Topic topic) {
  Slot& slot = slots_[static_cast<size_t>(topic)];
  if (!slot.text && slot.encode) slot.text = make_body(slot.encode());
  return slot.text;
}

Body Feed::next(Cursor& cursor) {
  constexpr std::array<const char*, kTopics> kNames{"site",  "picture",  "walk", "status",   "zone",
                                                    "links", "position", "heat", "settings", "test_walk"};
  for (size_t tried = 0; tried < kTopics; ++tried) {
    const size_t topic = cursor.next_topic;
    cursor.next_topic = (topic + 1) % kTopics;
    if (cursor.revisions[topic] == slots_[topic].revision) continue;
    cursor.revisions[topic] = slots_[topic].revision;
    if (const Body message = newest(static_cast<Topic>(topic))) {
      return make_body(fmt::format("{} {}", kNames[topic], *message));
    }
  }
  return nullptr;
}

}  // namespace rftrack::web
