#include "input/links/channel_numbers.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "input/frames/frame.h"

namespace rftrack {
namespace {

constexpr size_t kMaxNumbers = 256;
constexpr uint64_t kLinesToAdmit = 3;  // So that one damaged line does not make a channel.

int place_of(int number) {
  return (number + kMaxChannels - kFirstChannel) % kMaxChannels;
}

}  // namespace

void ChannelNumbers::note(std::optional<int> number) {
  ++lines_;
  has_bare_lines_ = has_bare_lines_ || !number;
  if (!number || (lines_by_number_.size() == kMaxNumbers && !lines_by_number_.contains(*number))) return;
  const uint64_t lines = ++lines_by_number_[*number];
  if (Holder& holder = holders_[place_of(*number)]; lines > holder.lines) holder = {*number, lines};
}

int ChannelNumbers::channel_of(std::optional<int> number) const {
  if (!number) return listed_.empty() ? kFirstChannel : listed_.front();
  const Holder& holder = holders_[place_of(*number)];
  const bool admitted = is_channel(*number) || holder.lines >= kLinesToAdmit || 10 * holder.lines > lines_;
  const int channel = kFirstChannel + place_of(*number);
  return holder.number == *number && admitted && is_listed(channel) ? channel : 0;
}

std::vector<int> ChannelNumbers::numbers() const {
  std::vector<int> used;
  for (const auto& [number, lines] : lines_by_number_) {
    if (channel_of(number) != 0) used.push_back(number);
  }
  if (used.empty() && has_bare_lines_) used.push_back(channel_of(std::nullopt));
  return used;
}

bool ChannelNumbers::is_listed(int channel) const {
  return listed_.empty() || std::ranges::count(listed_, channel) > 0;
}

bool ChannelNumbers::is_many(uint64_t lines) const {
  return lines > lines_ / 50 && (lines >= 8 || 2 * lines > lines_);
}

std::string ChannelNumbers::fault() const {
  uint64_t placed = 0;
  for (const Holder& holder : holders_) placed += holder.lines;
  if (has_bare_lines_ || !is_many(lines_ - placed)) return "";
  const auto rival = std::ranges::max_element(lines_by_number_, {}, [this](const auto& entry) {
    return holders_[place_of(entry.first)].number == entry.first ? 0 : entry.second;
  });
  return fmt::format(
      "channels {} and {} cannot be kept apart, since they differ by a multiple of {}; number the channels "
      "from "
      "11 to 26, or check which column is the channel",
      holders_[place_of(rival->first)].number, rival->first, kMaxChannels);
}

std::string ChannelNumbers::mismatch() const {
  uint64_t strays = 0;
  std::vector<int> in_data;
  for (int place = 0; place < kMaxChannels; ++place) {
    if (!is_listed(kFirstChannel + place)) strays += holders_[place].lines;
    if (holders_[place].lines > 0) in_data.push_back(holders_[place].number);
  }
  if (!is_many(strays)) return "";
  std::ranges::sort(in_data);
  return fmt::format("the data is on channels [{}], but the site lists [{}]; leave out network.channels",
                     join_numbers(in_data), join_numbers(listed_));
}

}  // namespace rftrack
