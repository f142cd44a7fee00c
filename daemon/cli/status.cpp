#include <memory>

#include "base/control_socket.h"
#include "base/error.h"
#include "cli/command.h"
#include "cli/find_daemon.h"
#include "service/requests.h"

namespace rftrack {
namespace {

struct Options {
  DaemonFinder daemon;
  bool json = false;
};

int status(const Options& options) {
  const std::string path = options.daemon.control_path();
  const std::string answer = ask_daemon(path, options.json ? requests::kStatusJson : requests::kStatusText);
  if (answer == requests::kUnknown) {
    throw Error("the daemon at {} is of an older release; restart it, or use 'rftrack listen --topic status'",
                path);
  }
  fmt::print("{}", answer);
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  command.flag("--json", options->json, "Print the 'status' message");
  options->daemon.declare(command);
  command.footer(
      "Exits with 0 if the daemon answers, whatever its state, and with 1 if it does not.\n"
      "The packaged service needs no option.");
  return [options] { return status(*options); };
}

const CommandRegistration registration("status", "Show what a running daemon sees, and what needs attention",
                                       declare);

}  // namespace
}  // namespace rftrack
