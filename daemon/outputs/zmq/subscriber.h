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
  /// It tries again for as long as the daemon is absent. The last two are final.
  enum class Link {
    kConnecting,
    kConnected,
    kAbsent,
    kRefused,   ///< The daemon does not list this subscriber's key.
    kMismatch,  ///< Only one side uses CURVE, the daemon's key is another, or this is no daemon.
  };

  /// Throws Error for a malformed endpoint.
  explicit Subscriber(const Subscription& subscription);
  ~Subscriber();

  /// The next message, as "TOPIC JSON". Nothing on time-out, or sooner if a signal comes or `link` may have
  /// changed.
  std::optional<std::string> receive(std::chrono::milliseconds timeout);

  Link link() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace rftrack
