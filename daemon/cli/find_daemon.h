#pragma once

#include <string>

#include "cli/command.h"

namespace rftrack {

/// The options of a command that talks to a running daemon.
class DaemonFinder {
 public:
  void declare(Command& command);

  /// The socket that the options name, else that of a daemon which was started in this environment, else the
  /// packaged service's.
  std::string control_path() const;

 private:
  std::string state_directory_;
  std::string control_path_;
};

/// `given` unless it is empty, else the one that systemd names, if any.
std::string state_directory_or_default(const std::string& given);

}  // namespace rftrack
