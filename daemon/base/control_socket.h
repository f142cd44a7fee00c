#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/descriptor.h"

namespace rftrack {

/// Where the packaged service takes requests.
constexpr const char* kServiceControlPath = "/run/rftrack/control";

/// Where a daemon takes requests unless it is told otherwise: in its state directory, else in
/// $XDG_RUNTIME_DIR. Empty if there is neither.
std::string default_control_path(const std::string& state_directory);

/// The daemon's end of a local socket on which each request and each answer is one datagram of text.
/// The daemon's user and group may use it.
class ControlSocket {
 public:
  /// Replaces a socket that a crash left behind. Throws Error if it is in use or cannot be made.
  explicit ControlSocket(std::string path);
  ~ControlSocket();

  int descriptor() const { return socket_.get(); }

  /// Answers every request that waits.
  void serve(const std::function<std::string(std::string_view request)>& answer);

 private:
  std::string path_;
  Descriptor socket_;
};

/// Sends a request to a daemon and returns its answer. Throws Error if none comes.
std::string ask_daemon(const std::string& path, std::string_view request);

/// Whether a program has a socket of this type (SOCK_STREAM or SOCK_DGRAM) open at `path`.
bool local_socket_in_use(const std::string& path, int type);

}  // namespace rftrack
