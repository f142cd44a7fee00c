#include "input/column_builder.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "input/network_plan.h"

namespace rftrack {
namespace {

constexpr size_t kMaxWaitingRows = 3 * kMaxChannels * kMaxNodes;

// A few stale or damaged frames are no reason to refuse a capture.
constexpr uint64_t kMinStrayRows = 8;

bool heard_anything(const Frame& frame) {
  for (int slot = 0; slot < frame.slots; ++slot) {
    if (frame.rss_dbm[slot] != kNotHeard && slot != frame.sender - 1) return true;
  }
  return false;
}

}  // namespace

ColumnBuilder::ColumnBuilder(const Site& site, ColumnHandler on_column) : matrix_(std::move(on_column)) {
  set_site(site);
}

void ColumnBuilder::set_site(const Site& site) {
  site_ = site;
  hop_order_.assume(site.network.channels);
  matrix_.set_site(site);
  if (!started_ && !hop_order_.known()) waiting_.reserve(kMaxWaitingRows);
  forget_evidence();
}

void ColumnBuilder::add(const Row& row) {
  count(row);
  hop_order_.observe(row);
  if (!started_ && !hop_order_.known() && waiting_.size() < kMaxWaitingRows) return waiting_.push_back(row);
  release_waiting();
  pass_on(row);
}

void ColumnBuilder::finish() {
  release_waiting();
  matrix_.flush();
  finished_ = true;
}

void ColumnBuilder::release_waiting() {
  if (std::exchange(started_, true)) return;
  for (const Row& row : waiting_) pass_on(row);
  waiting_.clear();
}

void ColumnBuilder::pass_on(const Row& row) {
  if (!is_listed(row.frame.channel)) {
    ++dropped_rows_;
    after_dropped_row_ = true;
    return;
  }
  if (std::exchange(after_dropped_row_, false)) matrix_.flush();
  const int before = hop_order_.channel_before(row.frame.channel);
  matrix_.add(row, is_listed(before) ? before : 0);
}

bool ColumnBuilder::is_listed(int channel) const {
  const std::vector<int>& listed = site_.network.channels;
  return listed.empty() || std::find(listed.begin(), listed.end(), channel) != listed.end();
}

void ColumnBuilder::count(const Row& row) {
  const Frame& frame = row.frame;
  const int own_slot = frame.sender - 1;
  if (frame.slots != last_.slots) forget_evidence();
  if (row.step == 0 && last_.slots != 0) ++restarts_;
  const int turns = std::max(row.step, 1);
  for (int ago = 0; ago < std::min(turns, frame.slots); ++ago) {
    by_slot_[(own_slot - ago + frame.slots) % frame.slots].turns += (turns - ago - 1) / frame.slots + 1;
  }
  ++by_slot_[own_slot].rows;
  if (heard_anything(frame)) {
    ++by_slot_[own_slot].reports;
    ++evidence_.reports[own_slot];
  }
  ++evidence_.rows;
  if (!is_listed(frame.channel)) ++evidence_.rows_off_channel;
  evidence_.channels |= 1U << (frame.channel - kFirstChannel);
  if (row.ends_record) ++records_;
  now_s_ = row.now_s;
  last_ = frame;
}

std::vector<int> ColumnBuilder::unlisted_senders() const {
  const uint64_t most = *std::max_element(evidence_.reports.begin(), evidence_.reports.end());
  const uint64_t enough = std::max(most / 10, finished_ && most < kMinStrayRows ? 1 : kMinStrayRows);
  std::vector<int> ids;
  for (int id = 1; id <= last_.slots && !site_.nodes.empty(); ++id) {
    if (evidence_.reports[id - 1] >= enough && site_.node_index(id) < 0) ids.push_back(id);
  }
  return ids;
}

std::vector<int> ColumnBuilder::channels_in_data() const {
  const std::vector<int>& listed = site_.network.channels;
  std::vector<int> channels = hop_order_.observed(1, listed.empty() ? 0 : listed.front());
  if (!channels.empty()) return channels;
  for (int place = 0; place < kMaxChannels; ++place) {
    if ((evidence_.channels >> place & 1) != 0) channels.push_back(kFirstChannel + place);
  }
  return channels;
}

std::string ColumnBuilder::mismatch() const {
  if (evidence_.rows == 0) return "";
  if (!site_.nodes.empty()) {
    const int highest_id = site_.nodes.back().id;
    if (highest_id > last_.slots) {
      return fmt::format(
          "the network has slots for {} nodes, but the site has a node {}; use the site file of this "
          "network, or remove the nodes above {}",
          last_.slots, highest_id, last_.slots);
    }
    // A gap in the site's ids is a choice to leave a node out, and a spare slot may get its node before
    // the site does. Ids past both suggest another site.
    if (const std::vector<int> ids = unlisted_senders(); !ids.empty() && ids.back() > planned_slots(site_)) {
      return fmt::format(
          "the site has {} nodes, but the data also comes from {} {}; use the site file of this network, or "
          "add what is missing under 'nodes'",
          site_.node_count(), ids.size() == 1 ? "node" : "nodes", join_numbers(ids));
    }
  }
  const std::vector<int>& listed = site_.network.channels;
  if (listed.empty()) return "";
  const std::vector<int> sure = hop_order_.observed(HopOrder::kSureVotes, listed.front());
  const uint64_t strays = evidence_.rows_off_channel;
  const bool off_channel =
      strays > evidence_.rows / 50 && (strays >= kMinStrayRows || (finished_ && 2 * strays > evidence_.rows));
  if (!off_channel && (sure.empty() || sure == listed)) return "";
  return fmt::format(
      "the data hops over channels [{}], but the site lists [{}]; correct network.channels, or leave it out",
      join_numbers(channels_in_data()), join_numbers(listed));
}

InputSummary ColumnBuilder::summary() const {
  return {.slots = last_.slots,
          .channels = channels_in_data(),
          .hop_order_known = !hop_order_.observed(1, 0).empty(),
          .records = records_,
          .duration_s = now_s_,
          .restarts = restarts_,
          .by_slot = by_slot_,
          .ignored_ids = unlisted_senders(),
          .skipped_frames = dropped_rows_};
}

}  // namespace rftrack
