#include "tracker/tuning.h"

#include <algorithm>
#include <cmath>
#include <variant>
#include <vector>

#include "base/error.h"
#include "base/suggest.h"
#include "base/text.h"

namespace rftrack {
namespace {

struct Tunable {
  std::string_view name;
  std::variant<float*, double*, int*> value;
  std::string_view meaning;
};

std::vector<Tunable> tunables(Tuning& values) {
  return {
#include "tunables.inc"
  };
}

void assign(const std::vector<Tunable>& all, std::string_view assignment) {
  const size_t equals = assignment.find('=');
  if (equals == std::string_view::npos) throw Error("{} is not NAME=VALUE", quote_text(assignment));
  const std::string_view name = trim(assignment.substr(0, equals));
  const auto tunable = std::ranges::find(all, name, &Tunable::name);
  if (tunable == all.end()) {
    std::vector<std::string> names(all.size());
    std::ranges::transform(all, names.begin(), [](const Tunable& known) { return std::string(known.name); });
    throw Error("there is no tunable {}; {}", quote_text(name), suggest(name, names));
  }
  const std::optional<double> number = parse_number(trim(assignment.substr(equals + 1)));
  if (!number || std::abs(*number) > 1e9) throw Error("{} needs a number from -1e9 to 1e9", name);
  if (std::holds_alternative<int*>(tunable->value) && (*number < 1 || *number != std::floor(*number)))
    throw Error("{} needs a whole number above 0", name);
  std::visit([&]<typename Number>(Number* value) { *value = static_cast<Number>(*number); }, tunable->value);
}

}  // namespace

constinit Tuning detail::tuning_in_force;

void set_tuning(const Tuning& values) {
  detail::tuning_in_force = values;
}

Tuning parse_tuning(std::string_view assignments) {
  Tuning values;
  const std::vector<Tunable> all = tunables(values);
  const LineHandler assign_line = [&](std::string_view line, uint64_t /*number*/) {
    for (const std::string& assignment : split_fields(line.substr(0, line.find('#')), ',')) {
      if (!assignment.empty()) assign(all, assignment);
    }
  };
  LineSplitter lines;
  lines.feed(assignments, assign_line);
  lines.finish(assign_line);
  return values;
}

std::string describe(Tuning values) {
  std::string text;
  for (const auto& [name, value, meaning] : tunables(values)) {
    const std::string number = std::visit([](const auto* at) { return fmt::format("{}", *at); }, value);
    text += fmt::format("{:<46} # {}\n", fmt::format("{} = {}", name, number), meaning);
  }
  return text;
}

}  // namespace rftrack
