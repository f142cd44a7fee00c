#pragma once

#include <string>
#include <vector>

#include "analysis/simulation/simulator.h"
#include "input/frames/frame.h"

namespace rftrack {

/// The base station of a simulated home: the same transmissions, as the bytes of its serial port.
class SimulatedStation {
 public:
  explicit SimulatedStation(Simulator simulator, Framing framing = Framing::kNative);

  /// Appends the frames that are sent before `t_s` and were not given yet. False once the scenario is over.
  bool read_until(double t_s, std::string& bytes);

  const Simulator& simulator() const { return simulator_; }

 private:
  Simulator simulator_;
  Framing framing_;
  std::vector<Frame> frames_;  ///< By node: what it has heard since it last sent.
  Column waiting_;             ///< The next transmission.
  bool running_;
};

/// A whole scenario as a capture of raw frames.
std::string simulate_capture(const Home& home, const Scenario& scenario, uint64_t seed = 1,
                             Framing framing = Framing::kNative);

}  // namespace rftrack
