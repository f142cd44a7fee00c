#include "papers/training/minimise.h"

#include <nlopt.h>

#include <algorithm>
#include <limits>
#include <memory>
#include <new>

namespace rftrack::papers {
namespace {

constexpr int kMaxEvaluations = 80;

struct Search {
  const std::function<double(std::span<const double>)>& cost;
  std::vector<double> best;
  double best_cost = std::numeric_limits<double>::infinity();
};

double evaluate(unsigned count, const double* values, double* /*gradient*/, void* context) {
  Search& search = *static_cast<Search*>(context);
  const double cost = search.cost({values, count});
  if (cost < search.best_cost) {
    search.best_cost = cost;
    search.best.assign(values, values + count);
  }
  return cost;
}

}  // namespace

std::vector<double> minimise(const std::function<double(std::span<const double>)>& cost,
                             const std::vector<Unknown>& unknowns, double step, double tolerance) {
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser(
      nlopt_create(NLOPT_LN_BOBYQA, unknowns.size()), nlopt_destroy);
  if (!optimiser) throw std::bad_alloc();
  std::vector<double> values;
  for (const Unknown& unknown : unknowns) {
    const int index = static_cast<int>(values.size());
    nlopt_set_lower_bound(optimiser.get(), index, unknown.min);
    nlopt_set_upper_bound(optimiser.get(), index, unknown.max);
    values.push_back(std::clamp(unknown.start, unknown.min, unknown.max));
    // BOBYQA refuses a step of over half the range.
    if (unknown.max > unknown.min) step = std::min(step, (unknown.max - unknown.min) / 2.5);
  }
  Search search{cost, values};
  nlopt_set_min_objective(optimiser.get(), evaluate, &search);
  nlopt_set_initial_step1(optimiser.get(), step);
  nlopt_set_xtol_abs1(optimiser.get(), std::min(tolerance, step));
  nlopt_set_maxeval(optimiser.get(), kMaxEvaluations);
  // However the search ends, even on rounding errors, the best point so far is the answer.
  double last_cost = 0;
  nlopt_optimize(optimiser.get(), values.data(), &last_cost);
  return search.best;
}

}  // namespace rftrack::papers
