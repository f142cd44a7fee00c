#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <iterator>
#include <memory>

#include "base/files.h"
#include "base/logging.h"
#include "base/text.h"
#include "cli/capture_or_device.h"
#include "cli/columns_option.h"
#include "cli/command.h"
#include "cli/overwrite_guard.h"
#include "input/survey.h"
#include "layout/layout_check.h"
#include "outputs/layout_json.h"
#include "site/site_file.h"

namespace rftrack {
namespace {

using Json = nlohmann::ordered_json;

struct InspectOptions {
  std::string source;
  std::string site;
  std::string links;
  std::string columns;
  std::optional<int> baud;
  double listen_s = 5;
  bool json = false;
};

/// Writes every measurement once.
class LinksFile {
 public:
  explicit LinksFile(const std::string& path) : file_(path) { file_.write("t,tx,rx,channel,rss\n"); }

  void add(const Column& column, const Survey& survey) {
    const std::string start = fmt::format("{:.6f},{},", column.t_s, survey.id_of(column.tx));
    rows_.clear();
    for (int rx = 0; rx < kMaxNodes; ++rx) {
      if (column.rss_dbm[rx] == kNotHeard) continue;
      fmt::format_to(std::back_inserter(rows_), "{}{},{},{}\n", start, survey.id_of(rx), column.channel,
                     static_cast<int>(column.rss_dbm[rx]));
    }
    file_.write(rows_);
  }

  void close() { file_.close(); }

 private:
  OutputFile file_;
  std::string rows_;
};

std::vector<int> dead_ids(const SurveyReport& report) {
  std::vector<int> ids;
  for (const NodeReport& node : report.nodes) {
    if (node.dead) ids.push_back(node.id);
  }
  return ids;
}

double per_second(double count, const InputSummary& summary) {
  return summary.duration_s > 0 ? count / summary.duration_s : 0;
}

/// How often every node gets a turn.
double cycle_rate_hz(const InputSummary& summary) {
  double turns = 0;
  for (const SlotCounts& counts : summary.by_slot) turns += static_cast<double>(counts.turns);
  return summary.slots > 0 ? per_second(turns / summary.slots, summary) : 0;
}

std::string or_none(const std::string& text) {
  return text.empty() ? "none" : text;
}

/// A line for each misplaced node.
void print_corrections(const std::vector<NodeCorrection>& corrections) {
  if (corrections.empty()) return;
  fmt::print("\nnode   is probably\n");
  for (const auto& [id, place, place_of_id] : corrections) {
    fmt::print("{:>4}   {} x {:g}, y {:g}{}{}\n", id, place_of_id ? "at" : "near", place.position_m.x,
               place.position_m.y, place.floor != 0 ? fmt::format(" on floor {}", place.floor) : "",
               place_of_id ? fmt::format(", where the site has node {}", *place_of_id) : "");
  }
}

void print_text(const InputSummary& summary, const SurveyReport& report,
                const std::optional<LayoutCheck>& layout) {
  const auto line = [](std::string_view label, const std::string& text) {
    fmt::print("{:<14}{}\n", fmt::format("{}:", label), text);
  };
  const int unused_slots = summary.slots - static_cast<int>(report.nodes.size());
  line("format", summary.format + (summary.recording ? ", in a recording" : ""));
  if (summary.links) line("columns", summary.links->columns);
  line("nodes", std::to_string(report.nodes.size()) +
                    (unused_slots > 0 ? fmt::format(", in a cycle of {} slots", summary.slots) : ""));
  line("channels", or_none(join_numbers(summary.channels)));
  line("length",
       fmt::format("{:.1f} s, {}, {}, {}", summary.duration_s, count_of(summary.records, "record"),
                   count_of(report.measurements, "measurement"), count_of(summary.restarts, "restart")));
  line("rate",
       fmt::format("{:.1f} records and {:.1f} cycles a second",
                   per_second(static_cast<double>(summary.records), summary), cycle_rate_hz(summary)));
  line("loss", fmt::format("{:.1f}% of frames, {:.1f}% of measurements between live nodes",
                           100 * report.frame_loss, 100 * report.loss));
  line("skipped", or_none(describe_skipped(summary)));
  if (summary.base_station) {
    const BaseStation& base = *summary.base_station;
    line(
        "base station",
        fmt::format("{}, network {}, {} ms slots, {}; {} dropped, {}", base.in_step ? "in step" : "searching",
                    base.network.id, base.network.slot_ms, count_of(base.network.idle_slots, "idle slot"),
                    count_of(base.dropped_frames, "frame"), count_of(base.radio_faults, "radio fault")));
  }
  line("dead nodes", or_none(join_numbers(dead_ids(report))));
  if (layout) {
    line("layout", layout->message);
    print_corrections(layout->corrections);
  }
  if (report.nodes.empty()) return;

  fmt::print("\nnode   heard   hears   mean RSS\n");
  for (const NodeReport& node : report.nodes) {
    if (node.dead) {
      fmt::print("{:>4}    dead\n", node.id);
      continue;
    }
    fmt::print(
        "{:>4} {:>6.1f}% {:>6.1f}% {:>10}{}\n", node.id, 100 * node.heard_share, 100 * node.hearing_share,
        node.mean_rss_dbm ? fmt::format("{:.1f} dBm", *node.mean_rss_dbm) : "",
        node.outage
            ? fmt::format("   silent from {:.0f} s to {:.0f} s", node.outage->from_s, node.outage->to_s)
            : "");
  }
  if (!summary.links || summary.links->node_names.empty()) return;
  fmt::print("\nnode   name\n");
  int id = 0;
  for (const std::string& name : summary.links->node_names)
    fmt::print("{:>4}   {}\n", ++id, quote_text(name));
}

void print_json(const InputSummary& summary, const SurveyReport& report,
                const std::optional<LayoutCheck>& layout) {
  const auto rounded = [](double value) { return std::round(value * 1e4) / 1e4; };
  Json nodes = Json::array();
  for (const NodeReport& node : report.nodes) {
    Json outage;
    if (node.outage)
      outage = {{"from_s", rounded(node.outage->from_s)}, {"to_s", rounded(node.outage->to_s)}};
    nodes.push_back({{"id", node.id},
                     {"dead", node.dead},
                     {"heard_share", rounded(node.heard_share)},
                     {"hearing_share", rounded(node.hearing_share)},
                     {"mean_rss_dbm", node.mean_rss_dbm ? Json(rounded(*node.mean_rss_dbm)) : Json()},
                     {"outage", outage}});
  }
  Json base_station;
  if (summary.base_station) {
    const BaseStation& base = *summary.base_station;
    base_station = {{"in_step", base.in_step},
                    {"network_id", base.network.id},
                    {"slot_ms", base.network.slot_ms},
                    {"idle_slots", base.network.idle_slots},
                    {"dropped_frames", base.dropped_frames},
                    {"radio_faults", base.radio_faults}};
  }
  Json json = {{"v", 1},
               {"format", summary.format},
               {"recording", summary.recording},
               {"columns", summary.links ? Json(summary.links->columns) : Json()},
               {"slots", summary.slots},
               {"channels", summary.channels},
               {"duration_s", rounded(summary.duration_s)},
               {"records", summary.records},
               {"measurements", report.measurements},
               {"restarts", summary.restarts},
               {"cycle_rate_hz", rounded(cycle_rate_hz(summary))},
               {"frame_loss", rounded(report.frame_loss)},
               {"loss", rounded(report.loss)},
               {"skipped",
                {{"lines", summary.skipped_lines},
                 {"values", summary.skipped_values},
                 {"bytes", summary.skipped_bytes},
                 {"frames", summary.skipped_frames},
                 {"records", summary.damaged_records}}},
               {"base_station", base_station},
               {"dead_nodes", dead_ids(report)},
               {"node_names", summary.links ? summary.links->node_names : std::vector<std::string>()},
               {"nodes", nodes}};
  if (layout) {
    json["misplaced_nodes"] = layout->misplaced_ids();
    json["layout"] = layout_json(*layout);
  }
  fmt::print("{}\n", json.dump(2, ' ', false, Json::error_handler_t::replace));
}

int inspect(const InspectOptions& options) {
  refuse_to_overwrite("--links", options.links, {options.source, options.site});
  Site site = options.site.empty() ? Site() : load_unfinished_site(options.site);
  override_columns(site, options.columns);
  const bool has_places = site.can_track();
  if (!has_places) site = with_unplaced(site);
  site.serial.baud = options.baud.value_or(site.serial.baud);
  const auto links = options.links.empty() ? nullptr : std::make_unique<LinksFile>(options.links);
  Survey survey(site);
  LinkLevels levels(site.node_count());
  const InputSummary summary =
      read_capture_or_device(options.source, site, options.listen_s, [&](const Column& column) {
        survey.add(column);
        levels.add(column);
        if (links) links->add(column, survey);
      });
  if (links) links->close();

  const bool prints_report = options.links != "-" && options.links != "/dev/stdout";
  for (const std::string& warning : input_warnings(summary, site)) {
    if (!prints_report || !warning.starts_with("skipped")) log_warning("{}: {}", options.source, warning);
  }
  if (!prints_report) return 0;
  std::optional<LayoutCheck> layout;
  if (has_places) layout = check_layout(site, levels);
  (options.json ? print_json : print_text)(summary, survey.report(summary), layout);
  return 0;
}

Action declare(Command& command) {
  const auto options = std::make_shared<InspectOptions>();
  command
      .option("SOURCE", options->source,
              "A capture in any format, or a base station's port or tcp://HOST:PORT")
      .required()
      .value_name("CAPTURE|DEVICE");
  command.option("-c,--config", options->site, "The site file, to check its layout; a link matrix needs one")
      .value_name("SITE");
  command.option("--links", options->links, "Write every measurement as t,tx,rx,channel,rss")
      .value_name("OUT.csv");
  command.option("--seconds", options->listen_s, "How long to listen to a device (default 5)")
      .range(0.1, 86'400)
      .value_name("S");
  command.option("--baud", options->baud, "A device's speed, in place of serial.baud")
      .range(300, 4e6)
      .value_name("N");
  declare_columns_option(command, options->columns);
  command.flag("--json", options->json, "Print the report as JSON");
  command.footer(
      "Examples:\n  rftrack inspect /dev/rftrack\n  rftrack inspect walk.txt -c site.yaml --links walk.csv");
  return [options] { return inspect(*options); };
}

const CommandRegistration registration(
    "inspect", "Show a capture's or device's format, loss, and dead or misplaced nodes", declare);

}  // namespace
}  // namespace rftrack
