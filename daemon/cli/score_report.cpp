#include "cli/score_report.h"

#include <nlohmann/json.hpp>

#include "base/error.h"

namespace rftrack {

void declare_score_options(Command& command, ScoreOptions& options) {
  command.option("--since", options.since_s, "Score from this time on").range(-1e10, 1e10).value_name("S");
  command.option("--until", options.until_s, "Score up to this time").range(-1e10, 1e10).value_name("S");
  command
      .option("--arrival", options.arrival_s,
              "Seconds allowed to find someone who has just come (default: 3)")
      .range(0, 1e6)
      .value_name("S");
  command
      .option("--doorway", options.doorway_s,
              "No ghost counts this near an arrival or a departure (default: 15)")
      .range(0, 1e6)
      .value_name("S");
  command
      .option("--hold", options.hold_s,
              "Seconds that a reported position stands (default: 1, or more for a slow track)")
      .range(kScoreStepS, kLongestHoldS)
      .value_name("S");
}

void check_score_options(const ScoreOptions& options) {
  if (options.until_s <= options.since_s) throw UsageError("--until must be later than --since");
}

void keep_scored_time(Track& track, const ScoreOptions& options) {
  std::erase_if(track,
                [&](const TrackRow& row) { return row.t_s < options.since_s || row.t_s > options.until_s; });
}

nlohmann::ordered_json score_json(const Score& score) {
  nlohmann::ordered_json json;
  const auto add = [&](const char* key, std::optional<double> value) {
    json[key] = value ? nlohmann::ordered_json(std::round(*value * 1e6) / 1e6) : nlohmann::ordered_json();
  };
  add("rmse_m", score.rmse_m);
  add("median_m", score.median_m);
  add("p95_m", score.p95_m);
  add("max_m", score.max_m);
  add("within_1m", score.within_1m);
  add("person_s", score.person_s);
  add("seen", score.seen);
  add("ghost_s", score.ghost_s);
  add("surplus", score.surplus);
  add("right_count", score.right_count);
  add("ospa_m", score.ospa_m);
  json["id_switches"] = score.id_switches;
  add("nees", score.nees);
  add("coverage_95", score.coverage);
  add("right_zone", score.right_zone);
  add("right_floor", score.right_floor);
  add("right_room", score.right_room);
  add("hold_s", score.hold_s);
  return json;
}

std::string metres_text(std::optional<double> metres) {
  return metres ? fmt::format("{:.3f} m", *metres) : "-";
}

std::string percent_text(std::optional<double> share) {
  return share ? fmt::format("{:.1f}%", 100 * *share) : "-";
}

}  // namespace rftrack
