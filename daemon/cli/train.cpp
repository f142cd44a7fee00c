#include "engine/train.h"
#include "engine/captures.h"

#include <algorithm>

#include "analysis/track_file.h"
#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "cli/columns_option.h"
#include "cli/command.h"
#include "cli/overwrite_guard.h"
#include "cli/progress_bar.h"
#include "estimate/baseline.h"
#include "estimate/model_file.h"
#include "input/capture.h"
#include "papers/one_floor.h"
#include "tracker/learning/route.h"

namespace rftrack {
namespace {

/// All are held in memory. This is a little over an hour at 2.9 ms.
constexpr size_t kMaxTransmissions = 1'250'000;
constexpr double kMaxOutsideM = 3;
constexpr std::string_view kNoFile = "none";

struct TrainOptions {
  std::vector<std::string> captures;
  std::string site;
  std::vector<std::string> truths;
  std::vector<std::string> routes;
  std::string empty;
  std::string columns;
  std::string kind = "auto";
  std::string out;
};

/// The file of `paths` that belongs to a capture, or nothing.
std::string file_for(const std::vector<std::string>& paths, size_t capture) {
  return paths.empty() || paths[capture] == kNoFile ? std::string() : paths[capture];
}

void check_call(const TrainOptions& options) {
  check_model_kind(options.kind);
  for (const auto& [flag, paths] :
       {std::pair("--truth", &options.truths), std::pair("--route", &options.routes)}) {
    if (!paths->empty() && paths->size() != options.captures.size()) {
      throw UsageError(
          "{0} was given {1} times for {2} captures; give it once for each, in their order, with `{0} {3}` "
          "for a capture that has none",
          flag, paths->size(), options.captures.size(), kNoFile);
    }
  }
  std::vector<std::string> inputs{options.site, options.empty};
  for (size_t index = 0; index < options.captures.size(); ++index) {
    const std::string truth = file_for(options.truths, index);
    const std::string route = file_for(options.routes, index);
    if (!truth.empty() && !route.empty()) {
      throw UsageError("{} has both --truth and --route; give one of them", options.captures[index]);
    }
    inputs.insert(inputs.end(), {options.captures[index], truth, route});
  }
  refuse_to_overwrite("--out", options.out, inputs);
}

std::vector<Column> read_walk(const std::string& path, const Site& site, size_t& room) {
  std::vector<Column> columns;
  ProgressBar bar("reading " + path);
  const auto keep = [&](const Column& column) {
    if (room-- == 0) {
      throw Error(
          "{}: the captures hold over {} transmissions (an hour at 2.9 ms), which is the limit for training; "
          "give fewer or shorter ones, as a few minutes of walking are enough",
          path, kMaxTransmissions);
    }
    columns.push_back(column);
  };
  read_with_warnings(path, site, keep, bar.progress());
  if (columns.empty()) throw Error("{} holds no transmission of the site's nodes", path);
  return columns;
}

/// Catches labels that were made for another capture, or in another frame or unit.
void check_labels(std::vector<TimedPoint>& labels, const std::string& path, const Site& site,
                  const std::vector<Column>& columns) {
  if (labels.empty()) throw Error("{} has no instant with exactly one person, so it labels nothing", path);
  if (labels.back().t_s < columns.front().t_s || labels.front().t_s > columns.back().t_s) {
    throw Error(
        "{} runs from {:g} s to {:g} s, but its capture ends at {:.1f} s; t is seconds from the capture's "
        "first record",
        path, labels.front().t_s, labels.back().t_s, columns.back().t_s);
  }
  const auto [low, high] = site.bounds_m();
  const Polygon box_m{low, {high.x, low.y}, high, {low.x, high.y}};
  const size_t outside = std::erase_if(labels, [&](const TimedPoint& label) {
    return signed_distance_m(box_m, label.position_m) > kMaxOutsideM;
  });
  if (outside > labels.size()) {
    throw Error(
        "{}: most positions are over {:g} m outside the nodes; give them in metres, from the site file's "
        "origin",
        path, kMaxOutsideM);
  }
  if (outside > 0)
    log_warning("{}: left out {} positions that are over {:g} m outside the nodes", path, outside,
                kMaxOutsideM);
}

std::vector<Walk> read_walks(const TrainOptions& options, const Site& site) {
  const auto baseline = read_baseline(options.empty, site);
  std::vector<Walk> walks;
  size_t room = kMaxTransmissions;
  for (const std::string& capture : options.captures) {
    const std::string truth = file_for(options.truths, walks.size());
    const std::string route = file_for(options.routes, walks.size());
    Walk& walk = walks.emplace_back(Walk{.baseline = baseline});
    if (!truth.empty()) walk.truth = read_truth(truth, site);
    if (!route.empty()) walk.truth = read_route(route, site);
    walk.columns = read_walk(capture, site, room);
    const std::string& labels = truth.empty() ? route : truth;
    if (!labels.empty()) check_labels(walk.truth, labels, site, walk.columns);
    if (!route.empty()) walk.truth = align_route(site, walk.columns, walk.truth, baseline);
    log_info("{}: {:.0f} s, {}", capture, walk.columns.back().t_s,
             labels.empty() ? "no truth, so the positions come from tracking" : "positions from " + labels);
  }
  return walks;
}

int run_train(const TrainOptions& options) {
  check_call(options);
  const Site site = load_site_with_columns(options.site, options.columns);
  if (options.kind != "auto") papers::check_kind_fits_floors(options.kind, site);
  OutputFile out(options.out);  // Before the work, so that a wrong path shows at once.
  const std::vector<Walk> walks = read_walks(options, site);
  const StoredModel model = [&] {
    ProgressBar bar("training");
    return train(site, options.kind, walks, bar.progress());
  }();
  const std::string bytes = encode_model(model);
  out.write(bytes);
  out.close();
  log_info("wrote {} (kind {}, {:.1f} kB)", options.out, model.kind, static_cast<double>(bytes.size()) / 1e3);
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<TrainOptions>();
  std::string kinds;
  for (const std::string& kind : model_kinds())
    kinds += kinds.empty() ? kind + " (the default)" : ", " + kind;
  command.option("CAPTURE", options->captures, "Captures of one person moving about the site")
      .required()
      .value_name("FILE");
  command.option("-c,--config", options->site, "The site file").required().value_name("SITE");
  command.option("--truth", options->truths, "Where the person was: CSV with t,person,x,y")
      .value_name("FILE");
  command
      .option("--route", options->routes,
              "Points in walking order, with rough times of arrival: CSV with t,x,y")
      .value_name("FILE");
  command.option("--empty", options->empty, "A capture of the empty site, to take the baseline from")
      .value_name("FILE");
  declare_columns_option(command, options->columns);
  command.option("--kind", options->kind, kinds).value_name("KIND");
  command.option("--out", options->out, "The model file to write").required().value_name("MODEL");
  command.footer(
      "Without --truth or --route, training is unsupervised. With several captures, repeat the flag for each "
      "in\n"
      "turn; `none` stands for a capture that has no such file. Times that the truth leaves out, or at which "
      "it\n"
      "has several people, are not used. The captures may last an hour in all. On a site with several\n"
      "floors, truth and route files need a `floor` column too.");
  return [options] { return run_train(*options); };
}

const CommandRegistration kTrain("train", "Learn a model of the site from captures", declare);

}  // namespace
}  // namespace rftrack
