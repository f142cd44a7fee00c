#include <fmt/chrono.h>
#include <unistd.h>

#include <ctime>
#include <memory>
#include <thread>

#include "base/control_socket.h"
#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "cli/command.h"
#include "cli/find_daemon.h"
#include "service/requests.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;

struct Options {
  DaemonFinder daemon;
  std::string out;
};

/// The answer without its mark, once there is one.
std::string ask_for(const std::string& path, std::string_view request) {
  for (const auto give_up = std::chrono::steady_clock::now() + 2min;
       std::chrono::steady_clock::now() < give_up;) {
    const std::string answer = ask_daemon(path, request);
    if (answer == requests::kUnknown)
      throw Error("the daemon at {} is of an older release; restart it", path);
    if (answer.front() == requests::kReportFailed) throw Error("{}", answer.substr(1));
    if (answer.front() == requests::kReportData) return answer.substr(1);
    std::this_thread::sleep_for(20ms);
  }
  throw Error("the daemon at {} has not finished the report in two minutes; look at its log", path);
}

std::string fetch_report(const std::string& path) {
  const std::string number = ask_for(path, requests::kReport);
  std::string bytes;
  while (true) {
    const std::string part = ask_for(path, fmt::format("{} {} {}", requests::kReport, number, bytes.size()));
    if (part.empty()) return bytes;
    bytes += part;
  }
}

/// The file is private, so under sudo the user who asked for it could not read it.
void give_to_sudo_user(const std::string& path) {
  const char* user = std::getenv("SUDO_UID");
  const char* group = std::getenv("SUDO_GID");
  if (user == nullptr || group == nullptr || ::geteuid() != 0) return;
  if (::lchown(path.c_str(), std::strtoul(user, nullptr, 10), std::strtoul(group, nullptr, 10)) != 0)
    log_warning("{} belongs to root: {}", path, errno_text());
}

int report(const Options& options) {
  if (options.out == "-" && ::isatty(STDOUT_FILENO) != 0)
    throw UsageError("a report is not text; give --out FILE, or pipe it to another command");
  const std::string bytes = fetch_report(options.daemon.control_path());
  const std::string path = !options.out.empty() ? options.out
                                                : fmt::format("rftrack-report-{:%Y%m%d-%H%M%S}.rec",
                                                              fmt::localtime(std::time(nullptr)));
  if (path == "-") {
    write_atomically(path, bytes);
  } else {
    write_new_file(path, bytes, 0600);
    give_to_sudo_user(path);
    fmt::print("{}\n", path);
  }
  log_info(
      "the report ({:.1f} MB) shows your floor plan and where people were in the last ten minutes, so think "
      "before you share it. It holds no password, token or key. 'rftrack replay' plays it",
      static_cast<double>(bytes.size()) / 1e6);
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  command.option("-o,--out", options->out, "A new file, or - (default: rftrack-report-DATE-TIME.rec)")
      .value_name("FILE");
  options->daemon.declare(command);
  command.footer(
      "Saves the last ten minutes of input, with the site and the model, as a recording that 'rftrack "
      "replay' "
      "plays.\nThe file shows where people were. It holds no password, token or key.");
  return [options] { return report(*options); };
}

const CommandRegistration registration("report", "Something is wrong: save a running daemon's last minutes",
                                       declare);

}  // namespace
}  // namespace rftrack
