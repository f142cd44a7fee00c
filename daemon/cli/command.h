#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace rftrack {

/// Constraints on one option.
class Option {
 public:
  explicit Option(CLI::Option* option) : option_(option) {}

  Option required();
  Option range(double min, double max);
  /// The word that stands for the value in `--help`, such as FILE.
  Option value_name(const std::string& name);

 private:
  CLI::Option* option_;
};

/// Declares a command's options. It wraps CLI11 so that only one source pays for compiling that header.
class Command {
 public:
  explicit Command(CLI::App* app) : app_(app) {}

  /// `names` is "-c,--config" for an option or "CAPTURE" for an argument. T is std::string, int, double,
  /// uint64_t, a std::optional of those numbers, or std::vector<std::string>.
  template <typename T>
  Option option(const std::string& names, T& value, const std::string& help);

  void flag(const std::string& names, bool& value, const std::string& help);

  /// Text under the options in `--help`.
  void footer(const std::string& text);

  /// Leaves the command out of the list in `rftrack --help`.
  void hide();

 private:
  CLI::App* app_;
};

/// Does a command's work and returns the exit status. It reports failure by throwing Error.
using Action = std::function<int()>;

/// A static one of these adds a command to the program. `declare` binds options and returns the action.
struct CommandRegistration {
  CommandRegistration(const char* name, const char* summary, Action (*declare)(Command&));
};

/// Parses the arguments and runs the chosen command. Returns 0, 2 for a wrong call, or 1.
int run_command_line(int argc, char** argv);

}  // namespace rftrack
