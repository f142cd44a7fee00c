#include "firmware/bench/world.h"

#include <algorithm>

#include "firmware/core/air_frame.h"

namespace rftrack::bench {
namespace {

constexpr double kTurnaroundUs = 192;
constexpr double kByteUs = 32;
constexpr size_t kAirOverheadBytes = 8;
constexpr size_t kFifoBytes = 128;
constexpr double kMaxLoopUs = 40;
constexpr double kMaxInterruptDelayUs = 5;

}  // namespace

std::optional<uint32_t> Transmission::slot_count(int nodes) const {
  if (std::ssize(bytes) != AIR_HEADER_SIZE + nodes || bytes[0] != AIR_REPORT) return std::nullopt;
  return rft_get32(&bytes[offsetof(AirFrame, cycle)]) * nodes + bytes[offsetof(AirFrame, slot)];
}

Dongle& World::add_dongle() {
  Dongle& dongle = *dongles_.emplace_back(std::make_unique<Dongle>(*this, dongles_.size()));
  dongle.clock_rate = 1 + uniform(-40e-6, 40e-6);
  dongle.clock_offset_us = uniform(0, 65536);
  return dongle;
}

std::vector<Dongle*> World::add_network(const RftSettings& settings) {
  std::vector<Dongle*> network;
  for (int id = 0; id <= settings.node_count; ++id) {
    Dongle& dongle = add_dongle();
    dongle.node_id = id;
    dongle.flash.program(for_dongle(settings, id));
    network.push_back(&dongle);
  }
  return network;
}

void World::run_for(double duration_s) {
  const double end_us = now_us_ + 1e6 * duration_s;
  for (;;) {
    Dongle* next = nullptr;
    double next_us = end_us;
    for (const auto& dongle : dongles_) {
      if (dongle->wake_us >= next_us) continue;
      next = dongle.get();
      next_us = dongle->wake_us;
    }
    const auto ending = std::ranges::min_element(on_air_, {}, &Transmission::end_us);
    if (ending != on_air_.end() && ending->end_us <= next_us) {
      const Transmission transmission = std::move(*ending);
      on_air_.erase(ending);
      now_us_ = transmission.end_us;
      deliver(transmission);
      continue;
    }
    now_us_ = next_us;
    if (next == nullptr) return;
    const double wait_us = next->run_us();
    next->wake_us = std::max(now_us_, next->busy_until_us) + wait_us + uniform(1, kMaxLoopUs);
    if (!next->radio.received.empty()) wake(*next);
  }
}

double World::run_until(const std::function<bool()>& done, double limit_s) {
  const double start_us = now_us_;
  while (!done()) {
    if (now_us_ - start_us > 1e6 * limit_s) return kNever;
    run_for(0.002);
  }
  return 1e-6 * (now_us_ - start_us);
}

void World::wake(Dongle& dongle) {
  if (!dongle.firmware) return;
  dongle.wake_us = std::min(dongle.wake_us, std::max(now_us_, dongle.busy_until_us) + uniform(1, kMaxLoopUs));
}

double World::transmit(int sender, int channel, const Bytes& bytes, double ordered_at_us) {
  const double start_us = ordered_at_us + kTurnaroundUs;
  Transmission sent{sender, channel, start_us, start_us + kByteUs * (bytes.size() + kAirOverheadBytes),
                    bytes};
  for (Transmission& other : on_air_) {
    if (other.channel != channel || other.end_us <= sent.start_us || sent.end_us <= other.start_us) continue;
    other.overlapped_by.push_back(sender);
    sent.overlapped_by.push_back(other.sender);
  }
  return on_air_.emplace_back(std::move(sent)).end_us;
}

bool World::hears(const Dongle& dongle, const Transmission& transmission) {
  const Radio& radio = dongle.radio;
  if (radio.channel != transmission.channel || radio.listening_from_us > transmission.start_us) return false;
  if (radio.overflowed || radio.stuck) return false;
  const auto reaches = [&](int sender) { return sender < 0 || in_range(sender, dongle.index); };
  return reaches(transmission.sender) && std::ranges::none_of(transmission.overlapped_by, reaches) &&
         uniform(0, 1) >= loss;
}

void World::deliver(const Transmission& transmission) {
  observe(transmission);
  if (std::ranges::count(jammed_channels, transmission.channel) != 0) return;
  for (const auto& dongle : dongles_) {
    if (!hears(*dongle, transmission)) continue;
    const int rss = rss_dbm(transmission, *dongle);
    if (rss == RFT_NOT_HEARD) continue;
    Radio& radio = dongle->radio;
    radio.received.push_back({transmission.bytes, static_cast<int8_t>(rss),
                              dongle->clock_us(now_us_ + uniform(0, kMaxInterruptDelayUs))});
    size_t fill = 0;
    for (const Reception& reception : radio.received) fill += reception.bytes.size() + 3;
    radio.overflowed = fill > kFifoBytes;
    radio.listening_from_us = now_us_ + kTurnaroundUs;  // The receiver pauses after each frame.
    wake(*dongle);
  }
}

}  // namespace rftrack::bench
