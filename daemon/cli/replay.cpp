#include "service/replay.h"

#include <filesystem>
#include <memory>

#include "analysis/track_file.h"
#include "base/error.h"
#include "base/files.h"
#include "cli/columns_option.h"
#include "cli/command.h"
#include "cli/overwrite_guard.h"
#include "cli/progress_bar.h"
#include "cli/service_setup.h"

namespace rftrack {
namespace {

struct Options {
  PlaybackOptions playback;
  std::string site_path;
  std::string columns;
  std::string out_path;
  std::string events_path;
  std::string endpoint;
  std::string web_address;
  std::optional<double> speed;
};

int run_replay(Options options) {
  const PlaybackOptions& files = options.playback;
  const std::vector<std::string> inputs{files.capture_path, files.empty_path, files.model_path,
                                        options.site_path};
  refuse_to_overwrite("--out", options.out_path, inputs);
  refuse_to_overwrite("--events", options.events_path, inputs);
  const bool wants_events = !options.events_path.empty();
  const auto place_of = [](const std::string& path) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(path.empty() ? "-" : path));
  };
  if (wants_events && place_of(options.events_path) == place_of(options.out_path))
    throw UsageError("--events and --out need a file each");
  check_filter_flag(files.filter);
  options.playback.overrides = [endpoint = options.endpoint, web_address = options.web_address,
                                columns = options.columns](Site& site) {
    override_columns(site, columns);
    if (!endpoint.empty()) site.publish.endpoint = endpoint;
    override_web(site, web_address);
  };
  Playback playback(options.site_path, options.playback);
  OutputFile out(options.out_path);
  std::optional<OutputFile> events;
  if (wants_events) events.emplace(options.events_path).write(kEventsHeader);
  ProgressBar bar("Replaying");

  ReplayOptions settings{.speed = options.speed.value_or(options.web_address.empty() ? 0 : 1),
                         .progress = bar.progress()};
  if (!options.endpoint.empty()) settings.outputs.push_back(publisher_factory());
  if (!options.web_address.empty()) settings.outputs.push_back(web_factory());
  // The header waits for the first instant, so that a capture which is refused prints nothing.
  const bool with_floor = playback.loaded().site.has_several_floors();
  std::string header = header_line(kTrackHeader, with_floor);
  settings.on_instant = [&, paced = settings.speed > 0](const Instant& instant) {
    out.write(std::exchange(header, ""));
    out.write(track_rows(instant.t_s, instant.people, with_floor));
    if (paced) out.flush();
    if (!events || instant.events.empty()) return;
    events->write(event_rows(instant.events));
    if (paced) events->flush();
  };
  replay(playback, std::move(settings));
  out.write(header);
  out.close();
  if (events) events->close();
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  PlaybackOptions& playback = options->playback;
  command.option("CAPTURE", playback.capture_path, "A capture of any format, or - for standard input")
      .required();
  command.option("-c,--config", options->site_path, "The site file; a recording made by 'run' holds its own")
      .value_name("SITE");
  command.option("--out", options->out_path, "Where the track goes (default: standard output)")
      .value_name("TRACK.csv");
  command.option("--events", options->events_path, "Also write when each track started and ended, and why")
      .value_name("EVENTS.csv");
  command.option("--filter", playback.filter, "In place of tracker.filter, such as fusion-paper")
      .value_name("NAME");
  command.option("--model", playback.model_path, "A model from 'rftrack train'").value_name("FILE");
  command.option("--empty", playback.empty_path, "Take the baseline from this capture of the empty site")
      .value_name("CAPTURE");
  declare_columns_option(command, options->columns);
  command.option("--speed", options->speed, "Times real time (default, and 0: as fast as it can)")
      .range(0, 1e6)
      .value_name("X");
  command.option("--publish", options->endpoint, "Publish on ZeroMQ, as the daemon does")
      .value_name("ENDPOINT");
  command
      .option("--web", options->web_address,
              "Serve the floor plan, such as on 127.0.0.1:8080; --speed is then 1")
      .value_name("ADDRESS");
  command.footer(
      "Writes CSV: t,person,x,y, then velocity, covariance and, if the site has several, the floor.\n"
      "It learns as the daemon does, and saves nothing.\n"
      "Example: rftrack replay walk.bin -c site.yaml --out track.csv");
  return [options] { return run_replay(*options); };
}

const CommandRegistration registration("replay", "Track the people in a capture", declare);

}  // namespace
}  // namespace rftrack
