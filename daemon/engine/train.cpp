#include "engine/train.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "base/suggest.h"
#include "engine/make_tracker.h"
#include "papers/training/diffraction_fit.h"
#include "papers/training/exponential_em.h"
#include "papers/training/exponential_fit.h"
#include "papers/training/gp_fit.h"
#include "tracker/learning/train_auto.h"

namespace rftrack {
namespace {

using papers::LabelledWalk;

constexpr double kLabelStepS = 0.1;
constexpr double kMinLabelledS = 5;

/// Where the site's tracker sees exactly one person.
std::vector<TimedPoint> track_walk(const Site& site, const Walk& walk) {
  TrackerStart start;
  if (walk.baseline) start.baseline.emplace(site, *walk.baseline);
  const std::unique_ptr<Tracker> tracker = make_tracker(site, std::move(start));
  std::vector<TimedPoint> track;
  std::vector<Person> people;
  double next_s = 0;
  for (const Column& column : walk.columns) {
    tracker->step(column);
    if (column.t_s < next_s) continue;
    next_s = column.t_s + kLabelStepS;
    tracker->locate(column.t_s, people);
    if (people.size() == 1) track.push_back({column.t_s, people[0].position_m});
  }
  return track;
}

double labelled_s(const LabelledWalk& walk) {
  double total_s = 0;
  for (size_t index = 1; index < walk.columns.size(); ++index) {
    if (walk.positions_m[index - 1] && walk.positions_m[index])
      total_s += walk.columns[index].t_s - walk.columns[index - 1].t_s;
  }
  return total_s;
}

std::vector<LabelledWalk> label_walks(const Site& site, std::span<const Walk> walks) {
  std::vector<LabelledWalk> labelled;
  double total_s = 0;
  for (const Walk& walk : walks) {
    labelled.push_back(walk.truth.empty() ? papers::label_walk(site, walk, track_walk(site, walk), false)
                                          : papers::label_walk(site, walk, walk.truth, true));
    total_s += labelled_s(labelled.back());
  }
  if (total_s < kMinLabelledS) {
    throw Error(
        "only {:.1f} s of the input show one person at a known place, and training needs at least {:g} s; "
        "record one person walking through the site for a few minutes",
        total_s, kMinLabelledS);
  }
  return labelled;
}

StoredModel train_em(const Site& site, std::vector<LabelledWalk> walks, const Progress& progress) {
  // With nothing hidden, the first iteration is final.
  const bool all_known = std::ranges::all_of(walks, &LabelledWalk::is_truth);
  const double iterations = all_known ? 1 : std::round(site.model_parameters.em.iterations);
  papers::ExponentialEm em(site, std::move(walks));
  for (int done = 1; done <= iterations; ++done) {
    em.iterate();
    progress(done / iterations);
  }
  return em.model()->store();
}

StoredModel train_paper_kind(const Site& site, std::string_view kind, std::vector<LabelledWalk> walks,
                             const Progress& progress) {
  if (kind == "exponential-em") return train_em(site, std::move(walks), progress);
  const papers::LinkSamples samples(site, walks);
  if (kind == "exponential") return papers::fit_exponential(site, samples, progress).store();
  if (kind == "diffraction") return papers::fit_diffraction(site, samples, progress).store();
  return papers::fit_gp(site, kind, samples, progress);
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
  if (kind == "auto") return train_auto(site, walks, progress);
  Site labelling = site;
  if (kind == "exponential-em") labelling.tracker.filter = "selection";
  StoredModel model = train_paper_kind(site, kind, label_walks(labelling, walks), progress);
  if (model.links.empty()) {
    throw Error(
        "no link was heard {} times on one channel while the person's place was known; record a longer walk",
        papers::kMinLinkSamples);
  }
  return model;
}

}  // namespace rftrack
