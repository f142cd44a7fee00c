#include "tracker/learning/self_training.h"

#include "tracker/learning/map_fit.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

constexpr const auto& tuned = tuning.learning;

}  // namespace

std::shared_ptr<const SiteModel> self_train(const SiteModel& prior, const SiteModel& current,
                                            const Movement& movement, int rounds, HoldOut hold_out,
                                            const Effort& effort) {
  std::vector<Moment> fitted;
  std::vector<Moment> held_out;
  double elapsed_s = 0;
  for (const Moment& moment : movement.moments()) {
    const bool hold = hold_out == HoldOut::kBlocks ? static_cast<int>(elapsed_s / tuned.block_s) % 4 == 2
                                                   : elapsed_s > 0.75 * movement.duration_s();
    (hold ? held_out : fitted).push_back(moment);
    elapsed_s += moment.interval.duration_s;
  }
  std::shared_ptr<const SiteModel> model;
  for (int round = 0; round < rounds; ++round) {
    const std::vector<Place> path = smooth_path(model ? *model : current, movement, fitted, effort);
    model.reset();
    model = std::make_shared<const SiteModel>(
        fit_maps(prior, movement, fitted, path, SiteModel::Training::kSelf, effort));
  }
  const double gain = predictive_fit(*model, movement, held_out, effort) -
                      predictive_fit(current, movement, held_out, effort);
  return gain > tuned.worthwhile_gain ? model : nullptr;
}

}  // namespace rftrack
