#include "cli/found_network.h"

#include <algorithm>

#include "base/error.h"
#include "base/logging.h"
#include "base/text.h"
#include "cli/capture_or_device.h"
#include "input/survey.h"

namespace rftrack {
namespace {

/// `columns` are those that the user gave, if any.
std::string network_lines(const InputSummary& summary, const std::string& columns) {
  if (summary.base_station && summary.base_station->provisioned) {
    const NetworkSettings& network = summary.base_station->network;
    return fmt::format(
        "  channels: [{}]  # in hop order\n  slots: {}  # delete the node of any that is spare\n"
        "  slot_ms: {}\n  idle_slots: {}\n  id: {}\n  power_dbm: {}\n",
        join_numbers(network.channels), summary.base_station->slots, network.slot_ms, network.idle_slots,
        network.id, network.power_dbm);
  }
  const NetworkSettings usual;
  if (summary.links) {
    return fmt::format("{}  slot_ms: {}  # spaces the lines of a log that has no times\n",
                       columns.empty() ? "" : fmt::format("  columns: {}\n", yaml_quoted(columns)),
                       usual.slot_ms);
  }
  if (summary.clocked_slot_ms) {
    return fmt::format("  channels: [{}]\n  slot_ms: {:.4g}  # by the log's clock\n",
                       join_numbers(summary.channels), std::clamp(*summary.clocked_slot_ms, 0.1, 1000.0));
  }
  return fmt::format(
      "{}  # This firmware does not report its timing. These are the usual values.\n"
      "  slot_ms: {}\n  idle_slots: {}\n",
      summary.hop_order_known
          ? fmt::format("  channels: [{}]  # in hop order\n", join_numbers(summary.channels))
          : "",
      usual.slot_ms, usual.idle_slots);
}

}  // namespace

std::string yaml_quoted(std::string_view text) {
  std::string quoted = "'";
  for (const char letter : text) quoted.append(letter == '\'' ? 2 : 1, letter);
  return quoted + "'";
}

FoundNetwork find_network(const std::string& source, const Site& settings, double listen_s) {
  Survey survey(settings);
  const InputSummary summary =
      read_capture_or_device(source, settings, listen_s, [&](const Column& column) { survey.add(column); });
  for (const std::string& warning : input_warnings(summary, settings)) log_warning("{}: {}", source, warning);
  const SurveyReport report = survey.report(summary);
  // Our firmware is told how many nodes there are. Others are often built with slots to spare.
  const int count = summary.base_station ? std::min(summary.base_station->slots, kMaxNodes)
                                         : static_cast<int>(report.nodes.size());
  if (count < 2) throw Error("{}: no two nodes heard each other; check that they have power", source);

  const std::vector<std::string> names =
      summary.links ? summary.links->node_names : std::vector<std::string>();
  FoundNetwork found{.network_lines = network_lines(summary, settings.network.columns)};
  for (int node = 0; node < count; ++node) {
    found.nodes.push_back(
        {.id = node + 1,
         .name_entry = node < std::ssize(names) ? ", name: " + yaml_quoted(names[node]) : "",
         .heard = node < std::ssize(report.nodes) && !report.nodes[node].dead});
  }
  return found;
}

}  // namespace rftrack
