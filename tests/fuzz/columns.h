#pragma once

#include <cmath>

#include "base/bytes.h"
#include "fuzz/fuzz.h"
#include "input/column.h"

namespace rftrack::fuzz {

/// Holds columns to what the trackers rely on, and sums them up so that two runs can be compared.
class ColumnCheck {
 public:
  explicit ColumnCheck(const Site& site) : nodes_(site.nodes.empty() ? kMaxNodes : site.node_count()) {}

  void add(const Column& column) {
    require(std::isfinite(column.now_s) && column.t_s <= column.now_s, "a column is from the past");
    require(column.t_s >= t_s_ && column.now_s >= now_s_, "time never goes back");
    require(column.tx >= 0 && column.tx < nodes_, "the sender is in the site");
    require(column.channel >= kFirstChannel && column.channel < kFirstChannel + kMaxChannels,
            "a real channel");
    const std::string_view rss(reinterpret_cast<const char*>(column.rss_dbm.data()), kMaxNodes);
    require(rss[column.tx] == kNotHeard, "a node does not hear itself");
    require(rss.find_first_not_of(kNotHeard, nodes_) == std::string_view::npos, "receivers are in the site");
    t_s_ = column.t_s;
    now_s_ = column.now_s;
    digest_ = crc32_of(rss, digest_ + column.tx + 64 * column.channel);
  }

  friend bool operator==(const ColumnCheck&, const ColumnCheck&) = default;

 private:
  int nodes_;
  double t_s_ = 0;
  double now_s_ = 0;
  uint32_t digest_ = 0;
};

/// No site, the small one, or that with a gap in its ids and no channels.
inline Site choose_site(unsigned choice) {
  Site site = choice % 3 == 0 ? Site() : small_site();
  if (choice % 3 == 2) {
    site.nodes.erase(site.nodes.begin() + 1);
    site.network = {.idle_slots = 3};
  }
  return site;
}

}  // namespace rftrack::fuzz
