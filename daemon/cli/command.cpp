#include "cli/command.h"

#include <spdlog/spdlog.h>
#include <CLI/CLI.hpp>

#include <map>

#include "base/error.h"
#include "base/logging.h"
#include "base/suggest.h"
#include "base/text.h"
#include "base/version.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

struct Registered {
  const char* summary;
  Action (*declare)(Command&);
};

std::map<std::string, Registered>& registry() {
  static std::map<std::string, Registered> commands;
  return commands;
}

void apply_tuning_overrides() {
  const char* assignments = std::getenv("RFTRACK_TUNING");
  if (assignments == nullptr || *assignments == '\0') return;
  try {
    set_tuning(parse_tuning(assignments));
  } catch (const Error& error) {
    throw UsageError("RFTRACK_TUNING: {}", error.what());
  }
  spdlog::warn("RFTRACK_TUNING is set, so the default filter does not run as released");
}

void check_command_name(const std::string& word, CLI::App& app) {
  if (word.starts_with('-') || registry().contains(word)) return;
  std::vector<std::string> shown;
  for (const auto& [name, registered] : registry()) {
    if (!app.get_subcommand(name)->get_group().empty()) shown.push_back(name);
  }
  throw UsageError("there is no command {}; {}", quote_text(word), suggest(word, shown));
}

}  // namespace

Option Option::required() {
  return Option(option_->required());
}

Option Option::range(double min, double max) {
  // CLI::Range lets "nan" through.
  return Option(option_->check([min, max](const std::string& text) {
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    const bool fits = *end == '\0' && value >= min && value <= max;
    return fits ? std::string() : fmt::format("'{}' is not a number from {:g} to {:g}", text, min, max);
  }));
}

Option Option::value_name(const std::string& name) {
  return Option(option_->type_name(name));
}

template <typename T>
Option Command::option(const std::string& names, T& value, const std::string& help) {
  CLI::Option* added = app_->add_option(names, value, help);
  // A list is given by repeating its flag, so that the flag does not swallow the arguments after it.
  if (names.starts_with('-')) added->allow_extra_args(false);
  return Option(added);
}

template Option Command::option(const std::string&, std::string&, const std::string&);
template Option Command::option(const std::string&, int&, const std::string&);
template Option Command::option(const std::string&, double&, const std::string&);
template Option Command::option(const std::string&, uint64_t&, const std::string&);
template Option Command::option(const std::string&, std::optional<int>&, const std::string&);
template Option Command::option(const std::string&, std::optional<double>&, const std::string&);
template Option Command::option(const std::string&, std::optional<uint64_t>&, const std::string&);
template Option Command::option(const std::string&, std::vector<std::string>&, const std::string&);

void Command::flag(const std::string& names, bool& value, const std::string& help) {
  app_->add_flag(names, value, help);
}

void Command::footer(const std::string& text) {
  app_->footer(text);
}

void Command::hide() {
  app_->group("");
}

CommandRegistration::CommandRegistration(const char* name, const char* summary, Action (*declare)(Command&)) {
  registry()[name] = {summary, declare};
}

int run_command_line(int argc, char** argv) {
  start_logging();
  CLI::App app("Finds people in a home from how their bodies disturb radio links.", "rftrack");
  app.set_version_flag("--version", fmt::format("rftrack {}", version()));
  app.require_subcommand(0, 1);
  std::map<const CLI::App*, Action> actions;
  for (const auto& [name, registered] : registry()) {
    CLI::App* subcommand = app.add_subcommand(name, registered.summary);
    Command command(subcommand);
    actions[subcommand] = registered.declare(command);
  }
  app.footer(
      "Start with 'rftrack demo', or with 'rftrack setup' for your own home.\n'rftrack COMMAND --help' "
      "explains a command.");

  try {
    if (argc > 1) check_command_name(argv[1], app);
    app.parse(argc, argv);
    if (app.get_subcommands().empty()) {
      std::cerr << app.help();
      return 2;
    }
    apply_tuning_overrides();
    const int status = actions.at(app.get_subcommands().front())();
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw Error("cannot write to standard output: {}", std::generic_category().message(errno));
    }
    return status;
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  } catch (const UsageError& error) {
    spdlog::error("{}", error.what());
    return 2;
  } catch (const std::exception& error) {
    spdlog::error("{}", error.what());
    return 1;
  }
}

}  // namespace rftrack
