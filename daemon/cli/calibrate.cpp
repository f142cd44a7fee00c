#include <memory>
#include <thread>

#include "base/control_socket.h"
#include "base/error.h"
#include "base/logging.h"
#include "cli/command.h"
#include "cli/find_daemon.h"
#include "cli/progress_bar.h"
#include "service/requests.h"

namespace rftrack {
namespace {

struct Options {
  DaemonFinder daemon;
  double timeout_s = 60;
};

int calibrate(const Options& options) {
  const std::string path = options.daemon.control_path();
  const auto start = std::chrono::steady_clock::now();
  ProgressBar bar("Measuring the empty home");
  for (std::string state = ask_daemon(path, requests::kCalibrate); state != "tracking";
       state = ask_daemon(path, requests::kState)) {
    if (state != "calibrating") throw Error("cannot calibrate while the daemon is {}", state);
    const double waited_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (waited_s > options.timeout_s) {
      throw Error("still calibrating after {:g} s; see in 'rftrack status' whether the nodes are heard",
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
  options->daemon.declare(command);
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
