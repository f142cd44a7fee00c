#pragma once

#include <algorithm>
#include <ctime>
#include <span>

namespace rftrack {

/// Summed over all threads, so that it holds for one core.
inline double cpu_s() {
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

/// Microseconds for each item, in the quickest of several equal stretches.
template <typename Item, typename Step>
double time_us(std::span<const Item> items, Step step) {
  constexpr size_t kStretches = 8;
  const size_t length = items.size() / kStretches;
  double least_s = 1e9;
  for (size_t stretch = 0; stretch < kStretches; ++stretch) {
    const double start_s = cpu_s();
    for (const Item& item : items.subspan(stretch * length, length)) step(item);
    least_s = std::min(least_s, cpu_s() - start_s);
  }
  return 1e6 * least_s / static_cast<double>(length);
}

}  // namespace rftrack
