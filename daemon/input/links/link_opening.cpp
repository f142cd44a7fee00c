#include "input/links/link_opening.h"

#include <algorithm>
#include <cmath>

namespace rftrack {
namespace {

using Places = std::vector<std::pair<size_t, size_t>>;

constexpr size_t kMinLines = 64;
constexpr size_t kMaxLines = 1 << 15;
constexpr double kMaxWaitS = 15;
constexpr double kShortestSlotS = 3e-4;

double median(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

/// The usual step from the earlier time of a pair to the later, among those in which time has passed.
double usual_step(const std::vector<double>& times, const Places& places) {
  std::vector<double> steps;
  for (const auto& [earlier, later] : places) {
    if (times[later] > times[earlier]) steps.push_back(times[later] - times[earlier]);
  }
  return median(std::move(steps));
}

/// The coarsest unit in which `time` is no date far ahead, and a cycle is short enough to follow anyone by.
/// Whole numbers are more often a microcontroller's milliseconds than the seconds of a very slow network.
void guess_unit(double time, double cycle, bool all_whole, LinkPace& pace) {
  const auto is_epoch = [time](double unit_s) { return time * unit_s >= 1e9 && time * unit_s < 5e9; };
  for (const double unit_s : {1.0, 1e-3, 1e-6, 1e-9}) {
    pace.unit_s = unit_s;
    const double slowest_s = is_epoch(unit_s) ? 120 : !all_whole ? 30 : unit_s == 1 ? 10 : 20;
    if (time * unit_s < 1e11 && cycle * unit_s < slowest_s) break;
  }
  const bool is_spreadsheet_date = time > 2e4 && time < 8e4 && cycle > 0 && cycle < 1e-3;
  if (is_spreadsheet_date) pace.unit_s = 86'400;
  const bool plain_seconds = pace.unit_s == 1 && cycle < 10 && (!all_whole || cycle == 0);
  pace.unit_is_guessed = !plain_seconds && !is_epoch(pace.unit_s);
}

double longest_tie(const std::vector<double>& times) {
  double longest = 1, length = 1;
  for (size_t at = 1; at < times.size(); ++at) {
    length = times[at] == times[at - 1] ? length + 1 : 1;
    longest = std::max(longest, length);
  }
  return longest;
}

}  // namespace

std::optional<TimeStamp> LinkPace::stamp_of(const LinkRecord& record) const {
  if (source == Source::kSlots) return TimeStamp{record.slot_time_s, 1};
  if (source == Source::kArrival) return TimeStamp{record.arrival_s.value_or(0), 1};
  if (!record.time) return std::nullopt;
  const TimeStamp& time = *record.time;
  return TimeStamp{time.value * (time.unit_s > 0 ? time.unit_s : unit_s), 1, time.wrap_s};
}

void LinkOpening::Returns::add(const Link& link, size_t place, size_t burst_start) {
  const auto [entry, is_new] = last_places.emplace(link, place);
  if (!is_new && entry->second < burst_start) places.emplace_back(entry->second, place);
  entry->second = place;
}

void LinkOpening::add(const LinkRecord& record) {
  const size_t place = records_.size();
  if (place > 0) {
    const LinkRecord& last = records_.back();
    if (record.tx != last.tx) sender_since_ = place;
    if (record.rx != last.rx) receiver_since_ = place;
    if (!record.time || !last.time || record.time->value != last.time->value) ++time_changes_;
  }
  const size_t burst_start = std::min(sender_since_, receiver_since_);
  on_any_channel_.add({record.tx, record.rx, 0}, place, burst_start);
  on_own_channel_.add({record.tx, record.rx, record.channel.value_or(0)}, place, burst_start);
  records_.push_back(record);
}

bool LinkOpening::is_complete() const {
  if (records_.size() < kMinLines) return false;
  const double waited_s = records_.back().arrival_s.value_or(0) - records_.front().arrival_s.value_or(0);
  const bool has_come_round = 2 * on_own_channel_.places.size() >= on_own_channel_.last_places.size();
  return (has_come_round && time_changes_ >= 3) || records_.size() >= kMaxLines || waited_s >= kMaxWaitS;
}

LinkPace LinkOpening::pace() const {
  using Source = LinkPace::Source;
  const size_t timed = std::ranges::count_if(records_, &LinkRecord::has_time_column);
  LinkPace pace{.source = 2 * timed > records_.size()  ? Source::kOwnTimes
                          : records_.front().arrival_s ? Source::kArrival
                                                       : Source::kSlots};

  // Bare numbers are still in their own unit here. A time that cannot be read is no number.
  std::vector<double> times, readable;
  Places neighbours;
  size_t bare = 0, whole = 0;
  for (const LinkRecord& record : records_) {
    const std::optional<TimeStamp> stamp = pace.stamp_of(record);
    if (!times.empty()) neighbours.emplace_back(times.size() - 1, times.size());
    times.push_back(stamp ? stamp->value : NAN);
    if (!stamp) continue;
    readable.push_back(stamp->value);
    whole += stamp->value == std::floor(stamp->value) ? 1 : 0;
    bare += pace.source == Source::kOwnTimes && record.time->unit_s == 0 ? 1 : 0;
  }
  const Places& returns = on_any_channel_.places;
  const double cycle = usual_step(times, returns.empty() ? neighbours : returns);
  const bool all_whole = 100 * whole >= 99 * readable.size();
  if (2 * bare > readable.size()) guess_unit(median(readable), cycle, all_whole, pace);
  pace.cycle_s = cycle * pace.unit_s;
  pace.sweep_s = std::max(pace.cycle_s, usual_step(times, on_own_channel_.places) * pace.unit_s);
  if (pace.source != Source::kOwnTimes) return pace;

  const size_t ties =
      std::ranges::count_if(returns, [&](auto at) { return times[at.first] == times[at.second]; });
  if (all_whole && pace.unit_s == 1 && 4 * ties > returns.size()) pace.lines_per_tick = longest_tie(times);
  const double senders = std::sqrt(on_any_channel_.last_places.size());
  pace.is_too_fast = !returns.empty() && cycle > 0 && pace.cycle_s < senders * kShortestSlotS;
  pace.stands_still = time_changes_ == 0 && ties > 20 * on_any_channel_.last_places.size();
  return pace;
}

}  // namespace rftrack
