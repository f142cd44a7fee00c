#include <nlohmann/json.hpp>

#include <filesystem>
#include <memory>
#include <set>

#include "analysis/plot/track_plot.h"
#include "analysis/track_file.h"
#include "base/error.h"
#include "base/files.h"
#include "base/logging.h"
#include "cli/command.h"
#include "cli/overwrite_guard.h"
#include "cli/score_report.h"
#include "site/site_file.h"

namespace rftrack {
namespace {

struct Options {
  std::string track;
  std::string truth;
  std::string site;
  std::string plot;
  bool json = false;
  ScoreOptions scoring;
};

std::string report(const Score& score) {
  std::string text;
  const auto line = [&](std::string_view name, const std::string& value, std::string_view note = "") {
    text += fmt::format("{:<20}{:>10}{}{}\n", name, value, note.empty() ? "" : "  ", note);
  };
  line("RMSE", metres_text(score.rmse_m));
  line("Median", metres_text(score.median_m));
  line("95th percentile", metres_text(score.p95_m));
  line("Largest", metres_text(score.max_m));
  line("Within 1 m", percent_text(score.within_1m));
  if (score.right_floor) line("On the right floor", percent_text(score.right_floor));
  if (score.right_room) line("In the right room", percent_text(score.right_room));
  if (score.right_zone) line("In the right zone", percent_text(score.right_zone));
  text += '\n';
  line("Seen", percent_text(score.seen), fmt::format("of {:.1f} s of person-time", score.person_s));
  if (score.hold_s != kMaxGapS) line("A report stands for", fmt::format("{:.1f} s", score.hold_s));
  line("Ghost", fmt::format("{:.1f} s", score.ghost_s));
  line("Surplus", percent_text(score.surplus), "of occupied time");
  line("Right count", percent_text(score.right_count));
  line("OSPA", metres_text(score.ospa_m), fmt::format("cut off at {:g} m", kOspaCutoffM));
  line("Id switches", std::to_string(score.id_switches));
  if (score.nees) {
    text += '\n';
    line("NEES", fmt::format("{:.2f}", *score.nees), "2 if the covariance is right, more if it is too small");
    line("In the 95% ellipse", percent_text(score.coverage));
  }
  return text;
}

/// Where a file does not say which floor people are on, all floors are scored and drawn as one.
/// Returns whether several are left.
bool settle_floors(const Options& options, Site& site, TrackFile& track, TrackFile& truth) {
  std::set<int> floors;
  for (const Node& node : site.nodes) floors.insert(node.floor);
  for (const TrackFile* file : {&track, &truth}) {
    if (!file->knows_floors) continue;
    for (const TrackRow& row : file->rows) floors.insert(row.floor);
  }
  if (track.knows_floors && truth.knows_floors) return floors.size() > 1;
  if (floors.size() > 1) {
    log_warning("{} has no 'floor' column, so floors, rooms and zones are not scored; add one",
                truth.knows_floors ? options.track : options.truth);
  }
  site = {.nodes = site.nodes};
  for (Node& node : site.nodes) node.floor = 0;
  for (TrackFile* file : {&track, &truth}) {
    for (TrackRow& row : file->rows) row.floor = 0;
  }
  return false;
}

int evaluate(Options options) {
  refuse_to_overwrite("--plot", options.plot, {options.track, options.truth, options.site});
  check_score_options(options.scoring);
  Site site = options.site.empty() ? Site() : load_site(options.site);
  TrackFile track_file = read_track(options.track, site);
  TrackFile truth_file = read_track(options.truth, site);
  const bool several_floors = settle_floors(options, site, track_file, truth_file);
  options.scoring.zones = site.zones;
  ScoredTrack scored{std::filesystem::path(options.track == "-" ? "track" : options.track).filename(),
                     std::move(track_file.rows)};
  Track& truth = truth_file.rows;
  scored.score = score_track(scored.track, truth, options.scoring);
  if (!several_floors) scored.score.right_floor.reset();
  if (!scored.score.rmse_m && !scored.track.empty() && !truth.empty()) {
    log_warning(
        "no position could be scored: the track runs from {:.1f} to {:.1f} s and the truth from {:.1f} to "
        "{:.1f} s; both need the same clock, and the truth a row at least once a second",
        scored.track.front().t_s, scored.track.back().t_s, truth.front().t_s, truth.back().t_s);
  }
  fmt::print("{}", options.json ? score_json(scored.score).dump(2) + '\n' : report(scored.score));
  if (!options.plot.empty()) {
    keep_scored_time(truth, options.scoring);
    keep_scored_time(scored.track, options.scoring);
    write_atomically(options.plot, plot_evaluation(site, truth, scored));
  }
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  command.option("TRACK", options->track, "What 'replay' wrote, or - for standard input")
      .required()
      .value_name("FILE");
  command.option("--truth", options->truth, "Where people really were: CSV with t,person,x,y")
      .required()
      .value_name("FILE");
  command.option("-c,--config", options->site, "A site file, to score rooms and zones and to draw the plan")
      .value_name("SITE");
  command.option("--plot", options->plot, "Draw the track and its errors").value_name("FILE.svg");
  command.flag("--json", options->json, "Print JSON instead of text");
  declare_score_options(command, options->scoring);
  command.footer(
      "A gap of over 1 s in the truth is an empty site.\n"
      "Example: rftrack replay walk.bin -c site.yaml | rftrack eval - --truth walk.truth.csv");
  return [options] { return evaluate(*options); };
}

const CommandRegistration registration("eval", "Score a track against the truth", declare);

}  // namespace
}  // namespace rftrack
