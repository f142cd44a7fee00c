#include "input/input_summary.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"

namespace rftrack {

std::string describe_skipped(const InputSummary& summary) {
  std::string text;
  const auto add = [&text](uint64_t count, std::string_view noun) {
    if (count > 0) text.append(text.empty() ? "" : ", ").append(count_of(count, noun));
  };
  add(summary.skipped_lines, "line");
  if (summary.first_skipped_line > 0)
    text += fmt::format(" (the first is line {})", summary.first_skipped_line);
  add(summary.skipped_values, "value");
  add(summary.skipped_bytes, "byte");
  add(summary.skipped_frames, "frame");
  add(summary.damaged_records, "damaged record");
  return text;
}

std::vector<std::string> input_warnings(const InputSummary& summary, const Site& site) {
  std::vector<std::string> warnings;
  if (const std::string skipped = describe_skipped(summary); !skipped.empty()) {
    warnings.push_back("skipped " + skipped);
  }
  warnings.insert(warnings.end(), summary.remarks.begin(), summary.remarks.end());
  if (!summary.ignored_ids.empty()) {
    warnings.push_back("ignored the nodes that the site leaves out: " + join_numbers(summary.ignored_ids));
  }
  for (const int channel : site.network.avoid_channels) {
    if (summary.links || std::ranges::count(summary.channels, channel) == 0) continue;
    warnings.push_back(fmt::format(
        "the dongles send on channel {}, which network.avoid_channels lists; provision them all again",
        channel));
  }
  if (!summary.base_station || !summary.base_station->provisioned) return warnings;
  const BaseStation& base = *summary.base_station;
  if (base.dropped_frames > 0) {
    warnings.push_back(fmt::format("the base station dropped {} that the computer did not read in time",
                                   count_of(base.dropped_frames, "frame")));
  }
  if (!site.nodes.empty() && (std::abs(base.network.slot_ms - site.network.slot_ms) > 1e-3 ||
                              base.network.idle_slots != site.network.idle_slots)) {
    warnings.push_back(fmt::format(
        "using the base station's own timing; set network.slot_ms to {} and network.idle_slots to {}",
        base.network.slot_ms, base.network.idle_slots));
  }
  return warnings;
}

}  // namespace rftrack
