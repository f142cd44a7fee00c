#pragma once

#include <functional>
#include <span>
#include <vector>

namespace rftrack::papers {

/// One variable of a search.
struct Unknown {
  double start = 0;
  double min = 0;
  double max = 0;
};

/// A local minimum of a smooth cost within bounds, by NLopt's BOBYQA, which needs no derivatives.
/// The first moves are `step` long, and the search ends when they are shorter than `tolerance`.
std::vector<double> minimise(const std::function<double(std::span<const double>)>& cost,
                             const std::vector<Unknown>& unknowns, double step, double tolerance);

}  // namespace rftrack::papers
