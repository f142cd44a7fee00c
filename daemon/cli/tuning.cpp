#include "tracker/tuning.h"

#include <fmt/core.h>

#include "cli/command.h"

namespace rftrack {
namespace {

Action declare(Command& command) {
  command.hide();
  command.footer(
      "For developers; names may change in any release. RFTRACK_TUNING overrides them for every command.");
  return [] {
    fmt::print("{}", describe(tuning));
    return 0;
  };
}

const CommandRegistration registration("tuning", "Print the default filter's tunables", declare);

}  // namespace
}  // namespace rftrack
