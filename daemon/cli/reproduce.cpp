#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "base/error.h"
#include "base/files.h"
#include "cli/command.h"
#include "cli/progress_bar.h"
#include "papers/experiments/experiments.h"

namespace rftrack {
namespace {

struct Options {
  std::vector<std::string> names;
  papers::ExperimentOptions experiment;
  bool csv = false;
};

std::string experiment_names() {
  std::vector<std::string> names;
  for (const papers::Experiment& experiment : papers::experiments()) names.push_back(experiment.name);
  return fmt::format("{}", fmt::join(names, ", "));
}

std::vector<papers::Experiment> chosen_experiments(const std::vector<std::string>& names) {
  const std::vector<papers::Experiment>& all = papers::experiments();
  if (names.empty()) return all;
  std::vector<papers::Experiment> chosen;
  for (const std::string& name : names) {
    const auto found =
        std::find_if(all.begin(), all.end(), [&](const auto& one) { return one.name == name; });
    if (found == all.end())
      throw UsageError("unknown experiment '{}'; choose from {}", name, experiment_names());
    chosen.push_back(*found);
  }
  return chosen;
}

std::string table(const papers::Experiment& experiment, const std::vector<papers::Figure>& figures) {
  constexpr std::string_view kRow = "  {:<40}{:>11}{:>11}{:>7}\n";
  const auto centimetres = [](double length_m) { return fmt::format("{:.2f} cm", 100 * length_m); };
  std::string text = experiment.title + '\n' + fmt::format(kRow, "", "Paper", "rftrack", "Gap");
  for (const auto& [name, published_m, measured_m] : figures) {
    text += fmt::format(kRow, name, published_m ? centimetres(*published_m) : "-", centimetres(measured_m),
                        published_m ? fmt::format("{:+.0f}%", 100 * (measured_m / *published_m - 1)) : "-");
  }
  return text + '\n';
}

std::string csv_rows(const papers::Experiment& experiment, const std::vector<papers::Figure>& figures) {
  std::string text;
  for (const auto& [name, published_m, measured_m] : figures) {
    text += fmt::format("{},\"{}\",{},{:.5f}\n", experiment.name, name,
                        published_m ? fmt::to_string(*published_m) : "", measured_m);
  }
  return text;
}

std::vector<papers::Figure> run(const papers::Experiment& experiment,
                                const papers::ExperimentOptions& options) {
  ProgressBar bar(experiment.name);
  return experiment.run(options, bar.progress());
}

int reproduce(const Options& options) {
  const std::vector<papers::Experiment> chosen = chosen_experiments(options.names);
  OutputFile out("");
  if (options.csv) out.write("experiment,figure,published_m,measured_m\n");
  for (const papers::Experiment& experiment : chosen) {
    out.write((options.csv ? csv_rows : table)(experiment, run(experiment, options.experiment)));
    out.flush();
  }
  out.close();
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  command.option("EXPERIMENT", options->names, fmt::format("Any of {}; all if left out", experiment_names()))
      .value_name("NAME");
  command.option("--runs", options->experiment.runs, "Monte Carlo runs; the papers use 100 to 1,000")
      .range(1, 10000)
      .value_name("N");
  command.option("--seconds", options->experiment.seconds, "Length of each walk")
      .range(5, 3600)
      .value_name("S");
  command.option("--seed", options->experiment.seed, "The same seed gives the same figures").value_name("N");
  command.flag("--csv", options->csv, "Print CSV, in metres, instead of tables");
  command.footer("All the data is simulated.\nExample: rftrack reproduce fusion-filter --runs 100");
  return [options] { return reproduce(*options); };
}

const CommandRegistration registration("reproduce",
                                       "Run the papers' simulations and show their figures beside ours",
                                       declare);

}  // namespace
}  // namespace rftrack
