#include "learning/auto/self_training.h"

#include "learning/auto/map_fit.h"

namespace rftrack {
namespace {

/// Log-likelihood per sample. A smaller gain is not worth a write to the SD card.
constexpr double kWorthwhileGain = 0.005;

}  // namespace

std::shared_ptr<const SiteModel> self_train(const SiteModel& prior, const SiteModel& current,
                                            const Movement& movement, int rounds, const Effort& effort) {
  const std::span<const Moment> fitted = movement.moments().first(movement.moments().size() * 3 / 4);
  const std::span<const Moment> held_out = movement.moments().subspan(fitted.size());
  std::shared_ptr<const SiteModel> model;
  for (int round = 0; round < rounds; ++round) {
    const std::vector<Point> path_m = smooth_path(model ? *model : current, movement, fitted, effort);
    model.reset();
    model = std::make_shared<const SiteModel>(
        fit_maps(prior, movement, fitted, path_m, SiteModel::Training::kSelf, effort));
  }
  const double gain = predictive_fit(*model, movement, held_out, effort) -
                      predictive_fit(current, movement, held_out, effort);
  return gain > kWorthwhileGain ? model : nullptr;
}

}  // namespace rftrack
