#include "input/links/link_order.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace rftrack {
namespace {

constexpr uint64_t kMemoryLines = 1 << 14;  // Four cycles of the largest network.
constexpr double kLongestBurstS = 2;
constexpr int kMaxTrust = 8;

bool is_most_of(uint64_t part, uint64_t whole) {
  return 5 * std::popcount(part) > 3 * std::popcount(whole);
}

}  // namespace

bool LinkOrder::observe(const LinkMeasurement& measurement) {
  const bool is_first = !last_.usable;
  const bool new_pass = !is_first && (measurement.tx < last_.tx || measurement.channel != last_.channel);
  if (new_pass) trust_ = std::clamp(trust_ + (is_most(std::exchange(pass_, {})) ? 1 : -2), 0, kMaxTrust);
  if (++count_ % kMemoryLines == 0) earlier_ = std::exchange(recent_, {});
  if (is_first || measurement.tx != last_.tx) sender_since_ = {count_, measurement.t_s};
  if (is_first || measurement.rx != last_.rx) receiver_since_ = {count_, measurement.t_s};
  pass_.add(measurement);
  recent_.add(measurement);
  last_ = measurement;
  return new_pass;
}

void LinkOrder::rewind() {
  last_ = {};
  pass_ = {};
}

LinkEnds LinkOrder::known() const {
  return {recent_.senders | earlier_.senders, recent_.receivers | earlier_.receivers};
}

bool LinkOrder::is_most(LinkEnds ends) const {
  return is_most_of(ends.senders, known().senders) && is_most_of(ends.receivers, known().receivers);
}

bool LinkOrder::is_in_burst(uint64_t number) const {
  const auto is_since = [&](Start start, uint64_t nodes) {
    return !std::has_single_bit(nodes) && number >= start.number && last_.t_s - start.t_s <= kLongestBurstS;
  };
  return is_since(sender_since_, known().senders) || is_since(receiver_since_, known().receivers);
}

}  // namespace rftrack
