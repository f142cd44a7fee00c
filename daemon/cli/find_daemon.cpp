#include "cli/find_daemon.h"

#include <sys/socket.h>

#include <cstdlib>

#include "base/control_socket.h"

namespace rftrack {

void DaemonFinder::declare(Command& command) {
  command.option("--state-dir", state_directory_, "The daemon's state directory").value_name("DIR");
  command.option("--control", control_path_, "The daemon's control socket").value_name("PATH");
}

std::string DaemonFinder::control_path() const {
  if (!control_path_.empty()) return control_path_;
  if (!state_directory_.empty()) return default_control_path(state_directory_);
  for (const std::string& path :
       {default_control_path(state_directory_or_default("")), default_control_path("")}) {
    if (!path.empty() && local_socket_in_use(path, SOCK_DGRAM)) return path;
  }
  return kServiceControlPath;
}

std::string state_directory_or_default(const std::string& given) {
  const char* from_systemd = std::getenv("STATE_DIRECTORY");
  return given.empty() && from_systemd != nullptr ? from_systemd : given;
}

}  // namespace rftrack
