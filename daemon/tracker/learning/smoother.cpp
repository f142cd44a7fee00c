#include "tracker/learning/smoother.h"

#include "base/parallel.h"

namespace rftrack {
namespace {

struct Pass {
  std::vector<Person> estimates;
  double fit = 0;
};

Pass run_filter(const SiteModel& model, const Movement& movement, std::span<const Moment> moments,
                bool backward, const Effort& effort) {
  const int count = static_cast<int>(moments.size());
  Pass pass{.estimates = std::vector<Person>(count)};
  PersonFilter filter(model.grid(), backward ? 2 : 1);
  double samples = 0;
  for (int step = 0; step < count; ++step) {
    effort.check();
    const int index = backward ? count - 1 - step : step;
    const int earlier = backward ? index : index - 1;
    if (step == 0 || !follows(moments[earlier], moments[earlier + 1])) {
      filter.reset();
      filter.lock_on();
    }
    for (const LinkSample& sample : movement.samples(moments[index])) {
      const Effect effect = filter.effect(model, sample);
      filter.add(model, sample, effect, {});
      pass.fit += log_student(sample.change_db - effect.mean_db,
                              sample.noise_db2 + sample.baseline_var_db2 + effect.spread_db2);
      ++samples;
    }
    filter.update(model, moments[index].interval);
    pass.estimates[index] = filter.estimate();
  }
  pass.fit /= std::max(samples, 1.0);
  return pass;
}

}  // namespace

std::vector<Place> smooth_path(const SiteModel& model, const Movement& movement,
                               std::span<const Moment> moments, const Effort& effort) {
  std::array<Pass, 2> passes;
  parallel_for(
      2, [&](int way) { passes[way] = run_filter(model, movement, moments, way == 1, effort); },
      effort.max_threads);
  const auto precision = [](const Person& person) {
    return 1 / (person.covariance_m2.xx + person.covariance_m2.yy + 1e-4);
  };
  std::vector<Place> path;
  path.reserve(moments.size());
  for (size_t index = 0; index < moments.size(); ++index) {
    const Person& forward = passes[0].estimates[index];
    const Person& backward = passes[1].estimates[index];
    double share = precision(forward) / (precision(forward) + precision(backward));
    if (forward.floor != backward.floor) share = std::round(share);
    path.push_back({share * forward.position_m + (1 - share) * backward.position_m,
                    share > 0.5 ? forward.floor : backward.floor});
  }
  return path;
}

double predictive_fit(const SiteModel& model, const Movement& movement, std::span<const Moment> moments,
                      const Effort& effort) {
  return run_filter(model, movement, moments, false, effort).fit;
}

}  // namespace rftrack
