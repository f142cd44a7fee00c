#include "input/links/cycle_builder.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace rftrack {
namespace {

constexpr size_t kMaxReadyColumns = kMaxChannels * kMaxNodes;

/// A walker stays within a step for this long, so values that a link repeats meanwhile may be averaged.
constexpr double kAveragingS = 0.25;

/// No cycle stays open across a silence that is longer than this and than a sweep.
constexpr double kSilenceS = 2;

}  // namespace

void CycleBuilder::set_site(const Site& site) {
  has_site_ = !site.nodes.empty();
  if (has_site_) slots_ = site.nodes.back().id;
  for (int slot = 0; slot < kMaxNodes; ++slot)
    node_by_slot_[slot] = has_site_ ? site.node_index(slot + 1) : slot;
}

void CycleBuilder::preview(std::span<const LinkMeasurement> measurements, double sweep_s) {
  ready_.reserve(kMaxReadyColumns + kMaxNodes);
  sweep_s_ = last_sweep_s_ = sweep_s;
  for (Channel& channel : channels_) channel.last_start_s.reset();
  order_ = {};
  for (const LinkMeasurement& measurement : measurements) {
    if (!measurement.usable) continue;
    order_.observe(measurement);
    if (!has_site_) slots_ = std::max({slots_, measurement.tx + 1, measurement.rx + 1});
  }
  order_.rewind();
}

void CycleBuilder::add(const LinkMeasurement& measurement) {
  if (!measurement.usable) return;
  close_before(measurement);
  if (measurement.t_s > now_s_) release(true);
  now_s_ = measurement.t_s;
  store(measurement);
}

void CycleBuilder::flush() {
  close_if([](const Cycle&) { return true; });
  release(true);
}

void CycleBuilder::close_before(const LinkMeasurement& measurement) {
  const bool took_turns = order_.takes_turns();
  const bool new_pass = order_.observe(measurement);
  const bool after_silence = measurement.t_s - now_s_ > std::max(kSilenceS, 1.5 * sweep_s_);
  if (after_silence || (new_pass && (took_turns || order_.takes_turns()))) {
    return close_if([](const Cycle&) { return true; });
  }
  if (!order_.takes_turns()) close_ended(measurement);

  const int place = measurement.channel - kFirstChannel;
  const Cycle& own = channels_[place].cycle;
  if (own.size == 0) return;
  const Cell& cell = channels_[place].cells[measurement.tx * kMaxNodes + measurement.rx];
  const bool has_hopped = std::max(own.longest_wait, order_.count() - own.last_number) > 1;
  const bool is_early =
      !has_hopped && !order_.is_most(own.ends) && measurement.t_s - own.first_s <= kAveragingS;
  if (measurement.tx < own.next_tx || (cell.count > 0 && !is_early && !order_.is_in_burst(cell.number))) {
    // Channels that are measured side by side end together.
    close_if([size = own.size, start = own.first_number](const Cycle& cycle) {
      return 5 * cycle.size >= 4 * size || cycle.last_number < start;
    });
  } else if (order_.takes_turns() && own.is_rising && measurement.tx > own.last_tx &&
             measurement.t_s > own.first_s) {
    make_columns(place, measurement.tx);
  }
}

/// A cycle that has most of its nodes is over when it has been left for longer than it took itself, or when
/// the network has clearly gone on to other channels.
void CycleBuilder::close_ended(const LinkMeasurement& measurement) {
  uint64_t newest_start = 0;
  const auto has_ended = [&](const Cycle& cycle) {
    const bool is_left = measurement.t_s - cycle.last_s > cycle.last_s - cycle.first_s &&
                         measurement.t_s - cycle.last_s > sweep_s_ / 3;
    const bool is_passed = order_.count() - cycle.last_number > 3 * cycle.longest_wait + slots_;
    return (is_left || is_passed) && order_.is_most(cycle.ends);
  };
  for (const Channel& channel : channels_) {
    if (channel.cycle.size > 0 && has_ended(channel.cycle))
      newest_start = std::max(newest_start, channel.cycle.first_number);
  }
  if (newest_start == 0) return;
  close_if([&](const Cycle& cycle) { return has_ended(cycle) || cycle.last_number < newest_start; });
}

void CycleBuilder::store(const LinkMeasurement& measurement) {
  if (!has_site_) slots_ = std::max({slots_, measurement.tx + 1, measurement.rx + 1});
  Channel& channel = channels_[measurement.channel - kFirstChannel];
  Cycle& cycle = channel.cycle;
  const uint64_t number = order_.count();
  if (cycle.size == 0) {
    channel.cells.resize(kMaxNodes * kMaxNodes);
    cycle = {.first_s = now_s_, .first_number = number, .last_number = number};
    // The shorter of two, so that an outage does not pass for the pace.
    if (const double passed_s = now_s_ - channel.last_start_s.value_or(now_s_); passed_s > 0)
      sweep_s_ = std::min(passed_s, std::exchange(last_sweep_s_, passed_s));
    channel.last_start_s = now_s_;
  }
  Cell& cell = channel.cells[measurement.tx * kMaxNodes + measurement.rx];
  if (cell.count == 0) ++cycle.size;
  cell = {cell.sum_dbm + measurement.rss_dbm, cell.count + 1, number};
  cycle.ends.add(measurement);
  cycle.last_s = cycle.sent_s[measurement.tx] = now_s_;
  cycle.longest_wait = std::max(cycle.longest_wait, number - std::exchange(cycle.last_number, number));
  cycle.is_rising = measurement.tx >= std::exchange(cycle.last_tx, measurement.tx) && cycle.is_rising;
}

template <typename Condition>
void CycleBuilder::close_if(Condition condition) {
  while (true) {
    int oldest = -1;
    for (int place = 0; place < kMaxChannels; ++place) {
      const Cycle& cycle = channels_[place].cycle;
      if (cycle.size == 0 || !condition(cycle)) continue;
      if (oldest < 0 || cycle.first_number < channels_[oldest].cycle.first_number) oldest = place;
    }
    if (oldest < 0) return;
    close(oldest);
  }
}

void CycleBuilder::close(int place) {
  Cycle& cycle = channels_[place].cycle;
  const bool has_own_times = cycle.next_tx > 0 || std::has_single_bit(cycle.ends.senders) ||
                             (cycle.is_rising && cycle.last_s > cycle.first_s);
  make_columns(place, kMaxNodes);
  if (!has_own_times) spread_from_s_ = std::min(spread_from_s_.value_or(cycle.first_s), cycle.first_s);
  for (int slot = 0; slot < slots_; ++slot) {
    SlotCounts& counts = by_slot_[slot];
    ++counts.turns;
    counts.reports = counts.rows += (cycle.ends.senders | cycle.ends.receivers) >> slot & 1;
  }
  cycle.size = 0;
}

void CycleBuilder::make_columns(int place, int end_tx) {
  if (ready_.size() >= kMaxReadyColumns) release(false);
  Cycle& cycle = channels_[place].cycle;
  for (int tx = std::exchange(cycle.next_tx, end_tx); tx < end_tx; ++tx) {
    const bool was_heard = (cycle.ends.senders >> tx & 1) != 0;
    if (!was_heard && tx >= slots_) continue;
    // A silent sender has a column too, since the filters count cycles and losses by them.
    Column& column = ready_.emplace_back(Column{
        .t_s = was_heard ? cycle.sent_s[tx] : cycle.first_s, .tx = tx, .channel = kFirstChannel + place});
    column.rss_dbm.fill(kNotHeard);
    for (int rx = 0; was_heard && rx < kMaxNodes; ++rx) {
      Cell& cell = channels_[place].cells[tx * kMaxNodes + rx];
      if (cell.count == 0) continue;
      column.rss_dbm[rx] =
          static_cast<int8_t>(std::clamp(std::lrint(cell.sum_dbm / cell.count), -128L, 126L));
      cell = {};
    }
  }
}

void CycleBuilder::release(bool ends_record) {
  std::erase_if(ready_, [this](const Column& column) { return node_by_slot_[column.tx] < 0; });
  if (const std::optional<double> first_s = std::exchange(spread_from_s_, std::nullopt);
      first_s && !ready_.empty()) {
    const double to_s = std::ranges::max(ready_, {}, &Column::t_s).t_s;
    const double from_s = std::max(released_s_, std::min(*first_s, to_s - 1.5 * sweep_s_));
    double done = 0;
    for (Column& column : ready_)
      column.t_s = std::lerp(from_s, to_s, ++done / static_cast<double>(ready_.size()));
  }
  for (const Column& by_slot : ready_) {
    released_s_ = std::max(released_s_, std::min(by_slot.t_s, now_s_));
    Column column{.t_s = released_s_,
                  .now_s = now_s_,
                  .tx = node_by_slot_[by_slot.tx],
                  .channel = by_slot.channel,
                  .ends_record = ends_record && &by_slot == &ready_.back()};
    column.rss_dbm.fill(kNotHeard);
    for (int slot = 0; slot < slots_; ++slot) {
      if (node_by_slot_[slot] >= 0) column.rss_dbm[node_by_slot_[slot]] = by_slot.rss_dbm[slot];
    }
    on_column_(column);
  }
  ready_.clear();
}

void CycleBuilder::describe(InputSummary& summary) const {
  summary.slots = slots_;
  summary.by_slot = by_slot_;
}

}  // namespace rftrack
