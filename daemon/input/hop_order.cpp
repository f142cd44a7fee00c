#include "input/hop_order.h"

#include <algorithm>
#include <bit>

namespace rftrack {
namespace {

constexpr int kMaxVotes = 8;  // So that a network which is given new channels is soon followed.

}  // namespace

void HopOrder::assume(const std::vector<int>& channels) {
  assumed_ = !channels.empty();
  assumed_before_ = {};
  for (size_t place = 0; place < channels.size(); ++place) {
    assumed_before_[channels[(place + 1) % channels.size()] - kFirstChannel] = channels[place];
  }
}

void HopOrder::observe(const Row& row) {
  const Frame& frame = row.frame;
  if (row.step == 0) seen_ = 0;
  if (row.step > 0 && (last_sender_ - 1 + row.step) / frame.slots == 1) {
    Lead& lead = leads_[frame.channel - kFirstChannel];
    if (lead.votes == 0) lead.before = last_channel_;
    lead.votes = lead.before == last_channel_ ? std::min(lead.votes + 1, kMaxVotes) : lead.votes - 1;
  }
  seen_ |= 1U << (frame.channel - kFirstChannel);
  last_channel_ = frame.channel;
  last_sender_ = frame.sender;
}

int HopOrder::channel_before(int channel) const {
  const Lead& lead = leads_[channel - kFirstChannel];
  const int assumed = assumed_before_[channel - kFirstChannel];
  return assumed == 0 || lead.votes >= kSureVotes ? lead.before : assumed;
}

int HopOrder::loop(int min_votes, std::array<int, kMaxChannels>& channels) const {
  int channel = last_channel_;
  for (int length = 0; channel != 0 && length < kMaxChannels;) {
    const Lead& lead = leads_[channel - kFirstChannel];
    if (lead.votes < min_votes) break;
    channels[length++] = channel;
    channel = lead.before;
    if (channel == last_channel_) return length;
  }
  return 0;
}

bool HopOrder::known() const {
  std::array<int, kMaxChannels> channels{};
  return assumed_ || loop(1, channels) >= std::max(1, std::popcount(seen_));
}

std::vector<int> HopOrder::observed(int min_votes, int first) const {
  std::array<int, kMaxChannels> backwards{};
  const int length = loop(min_votes, backwards);
  std::vector<int> channels(backwards.rend() - length, backwards.rend());
  auto start = std::find(channels.begin(), channels.end(), first);
  if (start == channels.end()) start = std::min_element(channels.begin(), channels.end());
  std::rotate(channels.begin(), start, channels.end());
  return channels;
}

}  // namespace rftrack
