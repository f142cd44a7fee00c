#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "outputs/zmq/curve_key.h"

namespace rftrack {

struct Subscription {
  std::string endpoint;
  std::vector<std::string> topics;  ///< Empty for all.
  std::string server_key;           ///< The daemon's public key, if it uses CURVE.
  std::optional<CurveKey> own_key;  ///< None: one is made up, which does for a daemon that admits anyone.
};

/// A SUB socket. It connects whenever a daemon is there.
class Subscriber {
 public:
  /// Throws Error for a malformed endpoint.
  explicit Subscriber(const Subscription& subscription);
  ~Subscriber();

  /// The next message, as "TOPIC JSON". Nothing on time-out, or if a signal comes.
  std::optional<std::string> receive(std::chrono::milliseconds timeout);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace rftrack
