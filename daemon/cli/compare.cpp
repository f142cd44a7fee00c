#include <nlohmann/json.hpp>

#include <algorithm>
#include <atomic>
#include <ctime>
#include <filesystem>
#include <map>
#include <memory>

#include "analysis/model_score.h"
#include "analysis/plot/track_plot.h"
#include "analysis/track_file.h"
#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "base/parallel.h"
#include "base/suggest.h"
#include "base/text.h"
#include "cli/columns_option.h"
#include "cli/command.h"
#include "cli/overwrite_guard.h"
#include "cli/progress_bar.h"
#include "cli/score_report.h"
#include "engine/captures.h"
#include "engine/engine.h"
#include "engine/filter_names.h"
#include "estimate/model_file.h"
#include "input/capture.h"
#include "site/site_file.h"

namespace rftrack {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view kNoModel = "none";
constexpr size_t kColumnsPerTiming = 1024;

struct Options {
  std::string capture;
  std::string site;
  std::string truth;
  std::string empty;
  std::string columns;
  std::vector<std::string> filters;
  std::vector<std::string> models;
  std::string plot;
  int jobs = 0;
  bool json = false;
  ScoreOptions scoring;
};

/// One filter with one model.
struct Entry : Engine::Listener {
  std::string filter;
  std::string model_name;
  std::shared_ptr<const StoredModel> model;

  ScoredTrack result;
  std::optional<double> smse;  ///< Of the model.
  double step_us = 0;
  std::string problem;  ///< Why it could not run.

  void on_instant(const Instant& instant) override {
    append_people(result.track, instant.t_s, instant.people);
  }
};

double thread_cpu_s() {
  timespec now{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

std::vector<std::string> choose_filters(const std::vector<std::string>& lists) {
  std::vector<std::string> known = filter_names();
  std::vector<std::string> chosen;
  for (const std::string& list : lists) {
    for (const std::string& name : split_fields(list, ',')) {
      if (std::count(known.begin(), known.end(), name) == 0) {
        throw UsageError("--filter: there is no filter {}; {}", quote_text(name), suggest(name, known));
      }
      chosen.push_back(name);
    }
  }
  return chosen.empty() ? known : chosen;
}

std::vector<Entry> make_entries(const Options& options, const Site& site) {
  const std::vector<std::string> filters = choose_filters(options.filters);
  std::vector<std::string> paths = options.models;
  if (paths.empty()) paths.emplace_back(site.tracker.model.empty() ? kNoModel : site.tracker.model);
  std::vector<Entry> entries;
  for (const std::string& path : paths) {
    Entry entry;
    entry.model_name = path;
    if (path != kNoModel) {
      StoredModel model = load_model(path);
      if (const std::string note = fit_to_site(model, site); !note.empty()) log_warning("{}: {}", path, note);
      entry.model = std::make_shared<StoredModel>(std::move(model));
    }
    for (const std::string& filter : filters) {
      entry.filter = entry.result.name = filter;
      if (entry.model) entry.result.name += " + " + std::filesystem::path(path).filename().string();
      entries.push_back(entry);
    }
  }
  return entries;
}

/// By model name. A model's predictions are for one floor, so a site with several gets none.
std::map<std::string, ModelScorer> make_model_scorers(const std::vector<Entry>& entries, const Site& site,
                                                      const Track& truth, const ScoreOptions& options) {
  std::map<std::string, ModelScorer> scorers;
  if (site.has_several_floors()) return scorers;
  for (const Entry& entry : entries) {
    if (!entry.model || scorers.contains(entry.model_name)) continue;
    try {
      scorers.try_emplace(entry.model_name, site, make_link_model(site, *entry.model), truth, options);
    } catch (const Error&) {
      continue;  // The model's rows will say why it cannot be used.
    }
  }
  return scorers;
}

void require_file(const std::string& path) {
  std::error_code missing;
  if (path == "-" || std::filesystem::is_other(path, missing)) {
    throw UsageError("{} can be read only once, but each filter reads it; save it to a file first", path);
  }
}

void run_entry(Entry& entry, const std::string& capture, Site site,
               const std::shared_ptr<const Baseline>& baseline, const Progress& progress) {
  site.tracker.filter = entry.filter;
  std::optional<Engine> engine;
  try {
    engine.emplace(site, Knowledge{.model = entry.model, .baseline = baseline, .baseline_is_current = true});
  } catch (const Error& error) {
    entry.problem = error.what();
    return;
  }
  engine->set_listener(entry);

  // Columns are stepped in batches, which keeps both the parser and the clock out of the timing.
  std::vector<Column> batch;
  double cpu_s = 0;
  const auto step_batch = [&] {
    const double start_s = thread_cpu_s();
    for (const Column& column : batch) engine->step(column);
    cpu_s += thread_cpu_s() - start_s;
    batch.clear();
  };
  const auto add = [&](const Column& column) {
    batch.push_back(column);
    if (batch.size() == kColumnsPerTiming) step_batch();
  };
  read_capture(capture, site, add, progress);
  step_batch();
  entry.step_us = 1e6 * cpu_s / std::max(1.0, static_cast<double>(engine->transmissions()));
}

std::string table(const std::vector<Entry>& entries, const Site& site) {
  size_t width = 6;
  for (const Entry& entry : entries) width = std::max(width, entry.result.name.size());
  const auto plan_columns = [&](const std::string& floor, const std::string& room) {
    return (site.has_several_floors() ? fmt::format("{:>13}", floor) : "") +
           (std::ranges::any_of(site.zones, &Zone::room) ? fmt::format("{:>12}", room) : "");
  };
  const bool any_smse =
      std::ranges::any_of(entries, [](const Entry& entry) { return entry.smse.has_value(); });
  const auto smse_column = [&](const std::string& smse) {
    return any_smse ? fmt::format("{:>8}", smse) : "";
  };
  constexpr std::string_view kRow = "{:<{}}{:>9}{:>9}{:>9}{:>12}{}{:>8}{:>9}{:>18}{}\n";
  std::string text = fmt::format(kRow, "Filter", width + 1, "RMSE", "Median", "95%", "Within 1 m",
                                 plan_columns("Right floor", "Right room"), "Seen", "Ghost",
                                 "Per transmission", smse_column("SMSE"));
  for (const Entry& entry : entries) {
    const Score& score = entry.result.score;
    if (!entry.problem.empty()) {
      text += fmt::format("{:<{}}   not run: {}\n", entry.result.name, width, entry.problem);
      continue;
    }
    text += fmt::format(kRow, entry.result.name, width + 1, metres_text(score.rmse_m),
                        metres_text(score.median_m), metres_text(score.p95_m), percent_text(score.within_1m),
                        plan_columns(percent_text(score.right_floor), percent_text(score.right_room)),
                        percent_text(score.seen), fmt::format("{:.1f} s", score.ghost_s),
                        fmt::format("{:.1f} µs", entry.step_us),
                        smse_column(entry.smse ? fmt::format("{:.3f}", *entry.smse) : "-"));
  }
  return text;
}

std::string json_text(const std::vector<Entry>& entries) {
  Json list = Json::array();
  for (const Entry& entry : entries) {
    Json row{{"filter", entry.filter}, {"model", entry.model ? Json(entry.model_name) : Json()}};
    if (entry.problem.empty()) {
      row.update(score_json(entry.result.score));
      row["step_us"] = std::round(100 * entry.step_us) / 100;
      row["smse"] = entry.smse ? Json(std::round(1e6 * *entry.smse) / 1e6) : Json();
    } else {
      row["error"] = entry.problem;
    }
    list.push_back(std::move(row));
  }
  return list.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

int compare(Options options) {
  refuse_to_overwrite("--plot", options.plot, {options.capture, options.site, options.truth, options.empty});
  refuse_to_overwrite("--plot", options.plot, options.models);
  check_score_options(options.scoring);
  const Site site = load_site_with_columns(options.site, options.columns);
  options.scoring.zones = site.zones;
  std::vector<Entry> entries = make_entries(options, site);
  TrackFile truth_file = read_track(options.truth, site);
  if (!truth_file.knows_floors)
    throw Error("{} has no 'floor' column, but the site has several floors; add one", options.truth);
  Track& truth = truth_file.rows;
  require_file(options.capture);
  require_file(options.empty);
  auto model_scorers = make_model_scorers(entries, site, truth, options.scoring);
  // Reading it once by itself says what is wrong with it once, and at the start.
  read_with_warnings(options.capture, site, [&](const Column& column) {
    for (auto& [name, scorer] : model_scorers) scorer.add(column);
  });
  for (Entry& entry : entries) {
    if (const auto found = model_scorers.find(entry.model_name); found != model_scorers.end())
      entry.smse = found->second.smse();
  }
  const auto baseline = read_baseline(options.empty, site);
  std::optional<OutputFile> plot;
  if (!options.plot.empty()) plot.emplace(options.plot);

  {
    ProgressBar bar("Comparing");
    std::atomic<double> done = 0;
    const auto run = [&](int index) {
      double own_share = 0;
      const auto progress = [&](double share) {
        bar.update((done += share - std::exchange(own_share, share)) / static_cast<double>(entries.size()));
      };
      Entry& entry = entries[index];
      run_entry(entry, options.capture, site, baseline, progress);
      entry.result.score = score_track(entry.result.track, truth, options.scoring);
      if (!site.has_several_floors()) entry.result.score.right_floor.reset();
      progress(1);
    };
    parallel_for(static_cast<int>(entries.size()), run, options.jobs);
  }
  fmt::print("{}", options.json ? json_text(entries) : table(entries, site));

  std::vector<ScoredTrack> results;
  for (Entry& entry : entries) {
    keep_scored_time(entry.result.track, options.scoring);
    if (entry.problem.empty()) results.push_back(std::move(entry.result));
  }
  if (results.empty()) throw Error("no filter could run; the reasons are in the results");
  if (plot) {
    keep_scored_time(truth, options.scoring);
    plot->write(plot_comparison(site, truth, results));
    plot->close();
  }
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  command.option("CAPTURE", options->capture, "A capture of any format").required().value_name("FILE");
  command.option("-c,--config", options->site, "The site file").required().value_name("SITE");
  command.option("--truth", options->truth, "Where people really were: CSV with t,person,x,y")
      .required()
      .value_name("FILE");
  command.option("--filter", options->filters, "Filter names, parted by commas (default: all)")
      .value_name("NAME");
  command
      .option("--model", options->models,
              "A model file, or 'none' for untrained; repeat it to run each with each filter")
      .value_name("FILE");
  command.option("--empty", options->empty, "Take the baseline from this capture of the empty site")
      .value_name("CAPTURE");
  declare_columns_option(command, options->columns);
  command.option("--plot", options->plot, "Draw the tracks and their error distributions")
      .value_name("FILE.svg");
  command.option("--jobs", options->jobs, "Run at most this many at once (default: one for each core)")
      .range(1, 1024)
      .value_name("N");
  command.flag("--json", options->json, "Print every figure of 'eval' as JSON instead of the table");
  declare_score_options(command, options->scoring);
  command.footer(
      "Example: rftrack compare walk.bin -c site.yaml --truth walk.csv --filter fusion,ekf "
      "--model none --model home.model");
  return [options] { return compare(*options); };
}

const CommandRegistration registration("compare", "Score several filters and models on one capture", declare);

}  // namespace
}  // namespace rftrack
