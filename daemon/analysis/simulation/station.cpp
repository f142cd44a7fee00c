#include "analysis/simulation/station.h"

#include "input/network_plan.h"

namespace rftrack {

SimulatedStation::SimulatedStation(Simulator simulator, Framing framing)
    : simulator_(std::move(simulator)), framing_(framing), running_(simulator_.next(waiting_)) {
  const Site& site = simulator_.home().site;
  for (const Node& node : site.nodes) {
    frames_.push_back({.sender = node.id, .slots = planned_slots(site)});
    frames_.back().rss_dbm.fill(kNotHeard);
  }
}

bool SimulatedStation::read_until(double t_s, std::string& bytes) {
  for (; running_ && waiting_.t_s < t_s; running_ = simulator_.next(waiting_)) {
    Frame& sent = frames_[waiting_.tx];
    sent.counter = static_cast<uint16_t>(simulator_.slot());
    sent.channel = waiting_.channel;
    if (simulator_.reported()) append_frame(sent, framing_, bytes);
    sent.rss_dbm.fill(kNotHeard);
    for (size_t rx = 0; rx < frames_.size(); ++rx)
      frames_[rx].rss_dbm[sent.sender - 1] = waiting_.rss_dbm[rx];
  }
  return running_;
}

std::string simulate_capture(const Home& home, const Scenario& scenario, uint64_t seed, Framing framing) {
  std::string bytes;
  SimulatedStation({home, scenario, seed}, framing).read_until(scenario.seconds, bytes);
  return bytes;
}

}  // namespace rftrack
