#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "site/site.h"

namespace rftrack {

constexpr int8_t kNotHeard = 127;

/// What every node heard of one transmission: a column of the sequential RSS matrix.
/// Times are filter time, in seconds from the first record, and never go back.
struct Column {
  double t_s = 0;    ///< When it was sent.
  double now_s = 0;  ///< Time of the newest record that had been read when the column was complete.
  int tx = 0;        ///< Index of the sender in `Site::nodes`.
  int channel = kFirstChannel;              ///< IEEE 802.15.4 number.
  bool ends_record = true;                  ///< False while the same record has more columns to give.
  std::array<int8_t, kMaxNodes> rss_dbm{};  ///< By receiver index; kNotHeard for holes and the sender.
};

/// Links are stored once for both directions.
constexpr int link_count(int nodes) {
  return nodes * (nodes - 1) / 2;
}

/// Index of the link between two different nodes, whichever is named first.
constexpr int link_index(int a, int b) {
  return a > b ? link_count(a) + b : link_count(b) + a;
}

}  // namespace rftrack
