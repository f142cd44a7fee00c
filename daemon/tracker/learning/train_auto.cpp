#include "tracker/learning/train_auto.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "site/path.h"
#include "tracker/learning/map_fit.h"
#include "tracker/learning/self_training.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.learning;

SiteModel train_guided(const Site& site, const std::shared_ptr<const SiteModel>& untrained,
                       std::span<const Walk> walks, const Progress& progress) {
  Movement movement;
  std::vector<Place> path;
  double walks_done = 0;
  for (const Walk& walk : walks) {
    const auto labelled = [&](const FusionTracker& tracker) {
      const double t_s = tracker.ended_interval()->t_s();
      const std::optional<Point> at_m = known_position(walk.truth, t_s);
      if (at_m) path.push_back({*at_m, floor_on(walk.truth, t_s)});
      return at_m.has_value();
    };
    if (!walk.truth.empty())
      collect_movement(site, untrained, walk.columns, walk.baseline, labelled, movement);
    progress(0.6 * ++walks_done / walks.size());
  }
  if (movement.duration_s() < tuned.least_guided_s) {
    throw Error(
        "the truth covers only {:.1f} s of the capture, and {} s are needed; its times must be seconds from "
        "the capture's first record, at most 1 s apart",
        movement.duration_s(), tuned.least_guided_s);
  }
  return fit_maps(*untrained, movement, movement.moments(), path, SiteModel::Training::kGuided, {});
}

SiteModel train_unguided(const Site& site, const std::shared_ptr<const SiteModel>& untrained,
                         std::span<const Walk> walks, const Progress& progress) {
  Movement movement;
  for (const Walk& walk : walks)
    collect_movement(site, untrained, walk.columns, walk.baseline, is_fit_to_learn_from, movement);
  if (movement.duration_s() < tuned.least_unguided_s) {
    throw Error(
        "found only {:.1f} s of one person moving about, and {} s are needed; record a longer walk, alone",
        movement.duration_s(), tuned.least_unguided_s);
  }
  progress(0.15);
  const std::shared_ptr<const SiteModel> proven =
      self_train(*untrained, *untrained, movement, tuned.trial_rounds, HoldOut::kBlocks, {});
  if (!proven) {
    throw Error(
        "what was learned did no better than the untrained model on a part of the walk that was left out; "
        "record a longer walk, or give --truth or --route");
  }
  // Having proved itself, the method gets the part that was left out as well.
  SiteModel model = *proven;
  for (int round = 0; round < tuned.final_rounds; ++round) {
    progress(0.6 + 0.4 * round / tuned.final_rounds);
    const std::vector<Place> path = smooth_path(model, movement, movement.moments(), {});
    model = fit_maps(*untrained, movement, movement.moments(), path, SiteModel::Training::kSelf, {});
  }
  return model;
}

}  // namespace

StoredModel train_auto(const Site& site, std::span<const Walk> walks, const Progress& progress) {
  const auto untrained = std::make_shared<const SiteModel>(site);
  const bool guided =
      std::any_of(walks.begin(), walks.end(), [](const Walk& walk) { return !walk.truth.empty(); });
  StoredModel model = (guided ? train_guided : train_unguided)(site, untrained, walks, progress).store();
  progress(1);
  return model;
}

std::string thin_places(const Site& site, const StoredModel& model) {
  const SiteModel maps(site, model);
  const SiteGrid& grid = maps.grid();
  const auto walked_share = [&](const auto& contains) {
    double cells = 0;
    double walked = 0;
    for (int cell = 0; cell < grid.cells(); ++cell) {
      if (!contains(grid.centre(cell))) continue;
      ++cells;
      walked += maps.visited_s()[cell] > tuning.position.well_known_s ? 1 : 0;
    }
    return cells == 0 ? 1 : walked / cells;
  };
  std::string rooms;
  for (const Zone& zone : site.zones) {
    const auto is_in = [&](Place place) {
      return place.floor == zone.floor && signed_distance_m(zone.polygon_m, place.position_m) < 0;
    };
    if (!zone.exclude && walked_share(is_in) < tuned.thin_share / 2)
      rooms += (rooms.empty() ? "" : ", ") + quote_text(zone.name);
  }
  const double share = walked_share([&](Place place) { return !grid.is_outdoors(place); });
  if (share >= tuned.thin_share && rooms.empty()) return {};
  return fmt::format("the walk covered {:.0f}% of the floor{}", 100 * share,
                     rooms.empty() ? "" : ", and little or none of " + rooms);
}

}  // namespace rftrack
