#include "engine/train.h"

#include <algorithm>

#include "base/error.h"
#include "base/logging.h"
#include "base/suggest.h"
#include "engine/engine.h"
#include "papers/training/train_kind.h"
#include "tracker/learning/train_auto.h"

namespace rftrack {
namespace {

constexpr double kLabelStepS = 0.1;

/// Where the site's tracker sees exactly one person.
std::vector<TimedPoint> track_walk(Site site, const Walk& walk) {
  site.tracker.learn = false;
  Engine engine(site, {.baseline = walk.baseline, .baseline_is_current = true});
  std::vector<TimedPoint> track;
  double next_s = 0;
  for (const Column& column : walk.columns) {
    engine.step(column);
    if (column.t_s < next_s) continue;
    next_s = column.t_s + kLabelStepS;
    const std::vector<Person>& people = engine.people_at(column.t_s);
    if (people.size() == 1) track.push_back({column.t_s, people[0].position_m});
  }
  return track;
}

}  // namespace

std::vector<std::string> model_kinds() {
  return {"auto",     "exponential", "exponential-em",    "heteroscedastic-exponential", "diffraction",
          "gp-basic", "gp",          "heteroscedastic-gp"};
}

void check_model_kind(std::string_view kind) {
  const std::vector<std::string> kinds = model_kinds();
  if (std::ranges::find(kinds, kind) == kinds.end())
    throw UsageError("unknown model kind '{}'; {}", kind, suggest(kind, kinds));
}

StoredModel train(const Site& site, std::string_view kind, std::span<const Walk> walks,
                  const Progress& progress) {
  check_model_kind(kind);
  if (kind != "auto") return papers::train_kind(site, kind, walks, track_walk, progress);
  StoredModel model = train_auto(site, walks, progress);
  if (const std::string thin = thin_places(site, model); !thin.empty()) {
    log_warning(
        "{}; elsewhere the model is little better than none. Standing counts for little: walk through every "
        "room",
        thin);
  }
  return model;
}

}  // namespace rftrack
