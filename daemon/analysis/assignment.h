#pragma once

#include <functional>
#include <utility>
#include <vector>

namespace rftrack {

/// Pairs rows with columns, as many as the fewer of them, at the least total cost. Costs must be finite.
std::vector<std::pair<int, int>> cheapest_pairs(int rows, int columns,
                                                const std::function<double(int, int)>& cost);

}  // namespace rftrack
