#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "site/site.h"

namespace rftrack {

/// What a base station with our firmware says of itself.
struct BaseStation {
  bool provisioned = false;
  bool in_step = false;         ///< It hears the network.
  uint64_t dropped_frames = 0;  ///< While we were reading: heard, but not taken by the host in time.
  uint64_t radio_faults = 0;
  int slots = 0;
  NetworkSettings network;
};

struct SlotCounts {
  uint64_t turns = 0;    ///< Times that the slot came round.
  uint64_t rows = 0;     ///< Times that its node's report arrived.
  uint64_t reports = 0;  ///< Those in which the node had heard anything.
};

/// What only link lines have.
struct LinkSummary {
  std::string columns;                  ///< How they were read, such as "t_ms,rx,tx,-,rss".
  std::vector<std::string> node_names;  ///< By id less one, where no site gave ids to named nodes.
  double sweep_s = 0;                   ///< From one measurement of a link on a channel to the next.
};

/// What a stream or a capture has held so far.
struct InputSummary {
  std::string format;         ///< Such as "packet-log"; docs/captures.md lists them. Empty while unknown.
  bool recording = false;     ///< The frames lie inside one of our recordings.
  int slots = 0;              ///< N, the node slots in a cycle.
  std::vector<int> channels;  ///< In hop order if that is known, else in rising order.
  bool hop_order_known = false;
  uint64_t records = 0;  ///< Frames or lines that were used.
  double duration_s = 0;
  uint64_t restarts = 0;
  std::array<SlotCounts, kMaxNodes> by_slot{};
  std::vector<int> ignored_ids;  ///< Nodes that send, but that the site leaves out.
  std::optional<BaseStation> base_station;
  std::optional<LinkSummary> links;
  std::optional<double> clocked_slot_ms;  ///< The slot length by a log's own clock, if that shows it.
  std::vector<std::string> remarks;       ///< What had to be assumed or left out, one sentence each.

  uint64_t skipped_bytes = 0;
  uint64_t skipped_frames = 0;  ///< Whole, but repeated, out of sequence or on a channel not in the site.
  uint64_t skipped_lines = 0;
  uint64_t first_skipped_line = 0;
  uint64_t skipped_values = 0;   ///< RSS or times that were wrong, in lines that were used.
  uint64_t damaged_records = 0;  ///< Stretches of a recording that were cut short or failed their CRC.
};

/// Such as "3 lines (the first is line 1), 27 bytes". Empty if nothing was skipped.
std::string describe_skipped(const InputSummary& summary);

/// What the user should hear of, though the input could be used: one sentence each, without the file's name.
std::vector<std::string> input_warnings(const InputSummary& summary, const Site& site);

}  // namespace rftrack
