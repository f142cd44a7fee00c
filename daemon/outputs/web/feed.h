#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string>

#include "outputs/web/http.h"

namespace rftrack::web {

enum class Topic {
  kSite,
  kPicture,
  kWalk,
  kStatus,
  kZone,
  kLinks,
  kPosition,
  kHeat,
  kSettings,
  kTestWalk,
  kCount
};

/// The newest message of each topic. Each message replaces the one before, so a slow client
/// skips messages and nothing queues up for it.
class Feed {
 public:
  static constexpr size_t kTopics = static_cast<size_t>(Topic::kCount);

  /// What one client has been sent.
  struct Cursor {
    std::array<uint64_t, kTopics> revisions{};
    size_t next_topic = 0;
  };

  /// `encode` runs only if somebody asks for the message before it is replaced.
  void post(Topic topic, std::function<std::string()> encode);

  /// The topic's message is no longer true.
  void withdraw(Topic topic) { post(topic, nullptr); }

  /// How often the topic's message has been replaced.
  uint64_t revision(Topic topic) const { return slots_[static_cast<size_t>(topic)].revision; }

  /// Null while the topic has no message.
  Body newest(Topic topic);

  /// "TOPIC JSON" for a message that the client lacks, taking topics in turn; null when it has them all.
  Body next(Cursor& cursor);

 private:
  struct Slot {
    uint64_t revision = 0;
    std::function<std::string()> encode;
    Body text;
  };

  std::array<Slot, kTopics> slots_;
};

}  // namespace rftrack::web
