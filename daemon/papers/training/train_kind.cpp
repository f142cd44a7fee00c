#include "papers/training/train_kind.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "papers/one_floor.h"
#include "papers/training/diffraction_fit.h"
#include "papers/training/exponential_em.h"
#include "papers/training/exponential_fit.h"
#include "papers/training/gp_fit.h"

namespace rftrack::papers {
namespace {

constexpr double kMinLabelledS = 5;

double labelled_s(const LabelledWalk& walk) {
  double total_s = 0;
  for (size_t index = 1; index < walk.columns.size(); ++index) {
    if (walk.positions_m[index - 1] && walk.positions_m[index])
      total_s += walk.columns[index].t_s - walk.columns[index - 1].t_s;
  }
  return total_s;
}

std::vector<LabelledWalk> label_walks(const Site& site, std::span<const Walk> walks,
                                      const WalkTracker& track_walk) {
  std::vector<LabelledWalk> labelled;
  double total_s = 0;
  for (const Walk& walk : walks) {
    labelled.push_back(walk.truth.empty() ? label_walk(site, walk, track_walk(site, walk), false)
                                          : label_walk(site, walk, walk.truth, true));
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
  ExponentialEm em(site, std::move(walks));
  for (int done = 1; done <= iterations; ++done) {
    em.iterate();
    progress(done / iterations);
  }
  return em.model()->store();
}

StoredModel fit_kind(const Site& site, std::string_view kind, std::vector<LabelledWalk> walks,
                     const Progress& progress) {
  if (kind == "exponential-em") return train_em(site, std::move(walks), progress);
  const LinkSamples samples(site, walks);
  if (kind == "exponential") return fit_exponential(site, samples, progress).store();
  if (kind == "diffraction") return fit_diffraction(site, samples, progress).store();
  return fit_gp(site, kind, samples, progress);
}

}  // namespace

StoredModel train_kind(const Site& site, std::string_view kind, std::span<const Walk> walks,
                       const WalkTracker& track_walk, const Progress& progress) {
  check_kind_fits_floors(kind, site);
  Site labelling = site;
  if (kind == "exponential-em") labelling.tracker.filter = "selection";
  StoredModel model = fit_kind(site, kind, label_walks(labelling, walks, track_walk), progress);
  if (model.links.empty()) {
    throw Error(
        "no link was heard {} times on one channel while the person's place was known; record a longer walk",
        kMinLinkSamples);
  }
  return model;
}

}  // namespace rftrack::papers
