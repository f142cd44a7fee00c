#include "input/rss_matrix.h"

#include <algorithm>

namespace rftrack {

void RssMatrix::set_site(const Site& site) {
  const auto before = node_by_slot_;
  for (int slot = 0; slot < kMaxNodes; ++slot) {
    node_by_slot_[slot] = site.nodes.empty() ? slot : site.node_index(slot + 1);
  }
  if (node_by_slot_ != before) columns_ = {};
}

void RssMatrix::add(const Row& row, int channel_before) {
  const Frame& frame = row.frame;
  const int own_slot = frame.sender - 1;
  const int receiver = node_by_slot_[own_slot];
  now_s_ = std::max(now_s_, row.now_s);
  close_from_age(row.step == 0 ? 0 : std::max(0, slots_ - row.step));
  if (contradicts(frame, channel_before)) close_from_age(0);
  slots_ = frame.slots;
  last_slot_ = own_slot;

  for (int slot = 0; slot < slots_; ++slot) {
    const bool cycle_before = slot > own_slot;
    const int channel = cycle_before ? channel_before : frame.channel;
    if (node_by_slot_[slot] < 0 || channel == 0) continue;
    auto& [column, open, heard] = columns_[slot];
    if (!open) {
      const int slots_ago = own_slot - slot + (cycle_before ? slots_ + row.idle_slots : 0);
      column = {.t_s = row.t_s - slots_ago * row.slot_s, .tx = node_by_slot_[slot], .channel = channel};
      column.rss_dbm.fill(kNotHeard);
      open = true;
      heard = false;
    }
    if (slot == own_slot || receiver < 0 || frame.rss_dbm[slot] == kNotHeard) continue;
    column.rss_dbm[receiver] = frame.rss_dbm[slot];
    column.channel = channel;
    heard = true;
  }

  close((own_slot + 1) % slots_);
  if (row.ends_record) end_record();
}

void RssMatrix::flush() {
  close_from_age(0);
  end_record();
}

/// Whether the row heard an open column on another channel. The network has then slipped by whole cycles.
bool RssMatrix::contradicts(const Frame& frame, int channel_before) const {
  for (int slot = 0; slot < frame.slots; ++slot) {
    const auto& [column, open, heard] = columns_[slot];
    const int channel = slot < frame.sender ? frame.channel : channel_before;
    if (open && heard && column.channel != channel && channel != 0 && frame.rss_dbm[slot] != kNotHeard) {
      return true;
    }
  }
  return false;
}

/// A column's age is the number of slots from its transmission to the last row.
void RssMatrix::close_from_age(int min_age) {
  for (int age = slots_ - 1; age >= min_age; --age) close((last_slot_ - age + slots_) % slots_);
}

void RssMatrix::close(int slot) {
  if (!std::exchange(columns_[slot].open, false)) return;
  if (has_closed_) on_column_(closed_);
  // What was sent before the first record, or during a restart that takes no time, is dated to its end.
  const double t_s = std::max(closed_.t_s, std::min(columns_[slot].column.t_s, now_s_));
  closed_ = columns_[slot].column;
  closed_.t_s = t_s;
  closed_.now_s = now_s_;
  closed_.ends_record = false;
  has_closed_ = true;
}

void RssMatrix::end_record() {
  if (!std::exchange(has_closed_, false)) return;
  closed_.ends_record = true;
  on_column_(closed_);
}

}  // namespace rftrack
