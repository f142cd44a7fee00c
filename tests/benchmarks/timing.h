#pragma once

#include <algorithm>
#include <array>
#include <ctime>
#include <span>

namespace rftrack {

/// Summed over all threads, so that it holds for one core.
inline double cpu_s() {
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

/// Microseconds for each item, in the median of several equal stretches.
template <typename Item, typename Step>
double time_us(std::span<const Item> items, Step step) {
  std::array<double, 9> stretches_s{};
  const size_t length = items.size() / stretches_s.size();
  for (double& stretch_s : stretches_s) {
    const double start_s = cpu_s();
    for (const Item& item : items.first(length)) step(item);
    stretch_s = cpu_s() - start_s;
    items = items.subspan(length);
  }
  std::ranges::sort(stretches_s);
  return 1e6 * stretches_s[stretches_s.size() / 2] / static_cast<double>(length);
}

}  // namespace rftrack
