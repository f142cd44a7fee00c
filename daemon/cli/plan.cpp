#include <nlohmann/json.hpp>

#include <map>
#include <memory>

#include "analysis/plot/bound_plot.h"
#include "analysis/plot/charts.h"
#include "analysis/track_file.h"
#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "cli/command.h"
#include "cli/overwrite_guard.h"
#include "cli/progress_bar.h"
#include "engine/unpack_model.h"
#include "estimate/model_file.h"
#include "papers/models/diffraction_model.h"
#include "papers/models/exponential_model.h"
#include "site/site_file.h"

namespace rftrack {
namespace {

using Json = nlohmann::ordered_json;

constexpr double kMaxTrackS = 3600;

struct Options {
  std::string site;
  std::string model = "exponential";
  std::string track;
  std::string plot;
  std::optional<double> cell_m;
  int suggest = 0;
  bool walls_only = false;
  bool json = false;
  MotionPrior motion;
};

/// Also leaves in the site the channels that the bound has to be averaged over.
std::shared_ptr<const LinkModel> choose_model(const std::string& name, Site& site) {
  std::vector<int>& channels = site.network.channels;
  if (name == "exponential" || name == "diffraction") {
    channels.resize(std::min<size_t>(channels.size(), 1));  // Untrained, they are all alike.
    if (name == "diffraction") return std::make_shared<DiffractionModel>(site);
    return std::make_shared<ExponentialModel>(site);
  }
  StoredModel stored = load_model(name);
  if (const std::string change = fit_to_site(stored, site); !change.empty())
    log_warning("{}: {}", name, change);
  if (channels.empty()) {
    for (const StoredLink& link : stored.links) {
      if (link.channel != 0 && std::count(channels.begin(), channels.end(), link.channel) == 0) {
        channels.push_back(link.channel);
      }
    }
  }
  return make_link_model(site, stored);
}

std::map<int, std::shared_ptr<const LinkModel>> choose_models(const std::string& name, Site& site) {
  if (name != "exponential" && site.has_several_floors()) {
    throw Error(
        "--model {}: plan can use such a model on one floor only, and this site has {} floors; leave --model "
        "out to plan all floors with the untrained model",
        name, site.storeys().size());
  }
  const std::shared_ptr<const LinkModel> flat = choose_model(name, site);
  std::map<int, std::shared_ptr<const LinkModel>> by_floor;
  for (const Floor& floor : site.storeys()) {
    const bool in_space = name == "exponential" && building::is_described(site);
    by_floor[floor.number] = in_space ? std::make_shared<const StandingModel>(site, floor.number) : flat;
  }
  return by_floor;
}

std::vector<TimedPoint> read_path(const std::string& file, const Site& site) {
  std::vector<TimedPoint> path = read_truth(file, site);
  if (const double seconds = path.back().t_s - path.front().t_s; seconds <= 0 || seconds > kMaxTrackS) {
    throw Error("{} lasts {:g} s; give a track of more than 0 and at most {:g} s", file, seconds, kMaxTrackS);
  }
  return path;
}

double rounded(double metres) {
  return std::round(metres * 1e6) / 1e6;
}

Json figures_json(const BoundFigures& figures) {
  return {{"mean_m", rounded(figures.mean_m)},
          {"min_m", rounded(figures.min_m)},
          {"median_m", rounded(figures.median_m)},
          {"p80_m", rounded(figures.p80_m)},
          {"max_m", rounded(figures.max_m)}};
}

/// The figures as a table and as JSON.
struct Report {
  std::string text = fmt::format("{:>8}{:>8}{:>8}{:>8}{:>8}\n", "mean", "best", "median", "80%", "worst");
  Json json;

  Json add_row(std::string_view name, std::vector<double> bounds_m) {
    const BoundFigures figures = summarise_bounds(std::move(bounds_m));
    text += fmt::format("{:8.3f}{:8.3f}{:8.3f}{:8.3f}{:8.3f}  {}\n", figures.mean_m, figures.min_m,
                        figures.median_m, figures.p80_m, figures.max_m, name);
    return figures_json(figures);
  }

  void add_floors(const Site& site, const std::vector<FloorBounds>& floors) {
    const bool several = floors.size() > 1;
    json = add_row(several ? "whole site" : "whole floor", all_bounds_m(floors));
    json["cell_m"] = floors.front().map.cell_m;
    json["floors"] = Json::array();
    json["zones"] = Json::array();
    for (const auto& [storey, map] : floors) {
      const int floor = storey.floor.number;
      if (several) text += '\n';
      Json row = several ? add_row(floor_title(site, floor), map_bounds_m(map))
                         : figures_json(summarise_bounds(map_bounds_m(map)));
      row["floor"] = floor;
      row["name"] = storey.floor.name;
      json["floors"].push_back(std::move(row));
      for (const Zone& zone : site.zones) {
        if (zone.floor != floor) continue;
        std::vector<double> bounds_m = map_bounds_m(map, zone.polygon_m);
        if (bounds_m.empty()) continue;
        json["zones"].push_back(add_row("zone " + zone.name, std::move(bounds_m)));
        json["zones"].back()["name"] = zone.name;
        json["zones"].back()["floor"] = floor;
      }
    }
  }

  void add_track(const std::vector<TimedBound>& bounds) {
    std::vector<double> bounds_m(bounds.size());
    std::transform(bounds.begin(), bounds.end(), bounds_m.begin(), [](TimedBound at) { return at.bound_m; });
    json["track"] = add_row("following the track (posterior bound)", std::move(bounds_m));
  }

  void add_suggestions(const Site& site, const std::vector<Suggestion>& suggestions) {
    text += "\nAdd to the site's nodes, in this order:\n";
    json["suggestions"] = Json::array();
    for (const auto& [node, mean_m] : suggestions) {
      const auto [x, y] = node.position_m;
      Json row{{"id", node.id},
               {"x", rounded(x)},
               {"y", rounded(y)},
               {"floor", node.floor},
               {"mean_m", rounded(mean_m)}};
      text += fmt::format("  - {{id: {}, x: {:.2f}, y: {:.2f}", node.id, x, y);
      if (node.height_m) {
        text += fmt::format(", height: {}", *node.height_m);
        row["height"] = *node.height_m;
      }
      if (node.floor != 0 || site.has_several_floors()) text += fmt::format(", floor: {}", node.floor);
      text += fmt::format("}}  # mean {:.3f} m\n", mean_m);
      json["suggestions"].push_back(std::move(row));
    }
  }
};

int plan_site(const Options& options) {
  refuse_to_overwrite("--plot", options.plot, {options.site, options.model, options.track});
  if (options.walls_only && options.suggest == 0) throw UsageError("--walls-only needs --suggest");
  Site site = load_site(options.site);
  for (const std::string& fault : site.plan_faults) log_warning("{}", fault);
  const auto models = choose_models(options.model, site);
  const ModelByFloor model = [&](int floor) -> const LinkModel& { return *models.at(floor); };
  const std::string_view kind = models.begin()->second->kind();
  Plan plan;
  if (!options.track.empty()) plan.path = read_path(options.track, site);
  plan.floors =
      map_floors(site, model, options.cell_m.value_or(usual_cell_m(site)), ProgressBar("Mapping").progress());

  Report report;
  report.add_floors(site, plan.floors);
  report.json["model"] = kind;
  if (!plan.path.empty()) {
    plan.path_bounds = posterior_bound(site, model, plan.path, options.motion);
    report.add_track(plan.path_bounds);
  }
  if (options.suggest > 0) {
    plan.suggestions =
        suggest_nodes(site, plan.floors, options.suggest, candidate_places(site, options.walls_only),
                      ProgressBar("Placing nodes").progress());
    report.add_suggestions(site, plan.suggestions);
    if (std::ssize(plan.suggestions) < options.suggest)
      log_warning("there is no room for more nodes than these");
  }

  if (options.json) {
    fmt::print("{}\n", report.json.dump(2, ' ', false, Json::error_handler_t::replace));
  } else {
    fmt::print("Least RMS position error in metres, from one cycle of {} nodes with the {} model\n\n{}",
               site.node_count(), kind, report.text);
  }
  if (!options.plot.empty()) write_atomically(options.plot, plot_plan(site, plan));
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  command.option("-c,--config", options->site, "The site file").required().value_name("SITE");
  command
      .option("--model", options->model,
              "A model file, or untrained 'exponential' (the default) or 'diffraction'")
      .value_name("FILE");
  command.option("--suggest", options->suggest, "Find where this many more nodes help most")
      .range(1, kMaxNodes)
      .value_name("N");
  command.flag("--walls-only", options->walls_only,
               "Suggest places only on rooms' walls, or else the outer edge and zones' borders");
  command
      .option("--track", options->track,
              "Add the posterior bound along this path: CSV with t,x,y and any floor")
      .value_name("FILE");
  command
      .option("--process-noise", options->motion.process_noise_m2_s3,
              fmt::format("How freely the person on the track moves, in m²/s³ (default: {:g})",
                          options->motion.process_noise_m2_s3))
      .range(1e-6, 100)
      .value_name("Q");
  command.option("--cell", options->cell_m, "Cell width (default: 0.1, more on a large site)")
      .range(0.01, 10)
      .value_name("M");
  command.option("--plot", options->plot, "Draw the bound as a heat map").value_name("FILE.svg");
  command.flag("--json", options->json, "Print JSON instead of text");
  command.footer(
      "The figures are Cramér-Rao bounds: good for comparing layouts, and no promise of accuracy.");
  return [options] { return plan_site(*options); };
}

const CommandRegistration registration("plan", "Show the accuracy that a node layout allows", declare);

}  // namespace
}  // namespace rftrack
