#pragma once

#include <string_view>
#include <vector>

namespace rftrack {

/// One number under `methods:` in the site file, set as `methods: {SECTION: {KEY: VALUE}}`.
struct ParameterEntry {
  std::string_view section;
  std::string_view key;
  double* value;
  double min;
  double max;
};

/// Settings of the papers' filters. The defaults are the papers' own.
struct FilterParameters {
  double pixel_m = 0.25;

  std::vector<ParameterEntry> entries() { return {{"image", "pixel_m", &pixel_m, 0.05, 2}}; }
};

}  // namespace rftrack
