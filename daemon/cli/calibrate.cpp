#include <sys/socket.h>

#include <memory>
#include <thread>

#include "base/control_socket.h"
#include "base/error.h"
#include "base/logging.h"
#include "cli/command.h"
#include "cli/progress_bar.h"

namespace rftrack {
namespace {

struct Options {
  std::string state_directory;
  std::string control_path;
  double timeout_s = 60;
};

std::string find_daemon(const Options& options) {
  if (!options.control_path.empty()) return options.control_path;
  std::string path = default_control_path(options.state_directory);
  if (!options.state_directory.empty() || (!path.empty() && local_socket_in_use(path, SOCK_DGRAM)))
    return path;
  return kServiceControlPath;
}

int calibrate(const Options& options) {
  const std::string path = find_daemon(options);
  const auto start = std::chrono::steady_clock::now();
  ProgressBar bar("Measuring the empty home");
  // The daemon answers with its state, and the reason if that is `waiting`.
  for (std::string state = ask_daemon(path, "calibrate"); state != "tracking";
       state = ask_daemon(path, "state")) {
    if (state != "calibrating") throw Error("cannot calibrate while the daemon is {}", state);
    const double waited_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (waited_s > options.timeout_s) {
      throw Error(
          "still calibrating after {:g} s; see in 'rftrack listen --topic status' whether the nodes are "
          "heard",
          options.timeout_s);
    }
    bar.update(waited_s / options.timeout_s);
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  log_info("calibrated: the home now counts as empty");
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  command.option("--state-dir", options->state_directory, "The daemon's state directory").value_name("DIR");
  command.option("--control", options->control_path, "The daemon's control socket").value_name("PATH");
  command.option("--timeout", options->timeout_s, "Seconds to wait for it to finish (default: 60)")
      .range(0.1, 86400)
      .value_name("S");
  command.footer(
      "Ends all tracks and measures the empty home afresh, which clears any ghost. The learned model stays.\n"
      "The packaged service needs no option.");
  return [options] { return calibrate(*options); };
}

const CommandRegistration registration("calibrate", "Tell a running daemon that the home is empty now",
                                       declare);

}  // namespace
}  // namespace rftrack
