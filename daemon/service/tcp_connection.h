#pragma once

#include <memory>
#include <string>

#include "base/descriptor.h"

namespace rftrack {

/// Connects to tcp://HOST:PORT, which may take seconds, and returns a non-blocking socket.
/// Throws Error with the cause and what to do.
Descriptor connect_tcp(const std::string& url);

/// The same on a thread of its own, since looking up a name cannot be interrupted. Destroying it never waits.
class TcpAttempt {
 public:
  explicit TcpAttempt(const std::string& url);

  /// The socket, once; no descriptor while it is still trying. Throws Error if it has failed.
  Descriptor take();

 private:
  struct Outcome;
  std::shared_ptr<Outcome> outcome_;
};

}  // namespace rftrack
