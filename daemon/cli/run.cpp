#include <memory>

#include "base/control_socket.h"
#include "cli/columns_option.h"
#include "cli/command.h"
#include "cli/find_daemon.h"
#include "cli/overwrite_guard.h"
#include "cli/service_setup.h"
#include "service/daemon.h"
#include "site/unplaced.h"

namespace rftrack {
namespace {

struct Options {
  std::string site_path;
  std::string device;
  std::string columns;
  std::string endpoint;
  std::string web_address;
  std::string filter;
  std::string model_path;
  std::string state_directory;
  std::string control_path;
  std::string record_path;
  double record_max_mb = 1000;
};

int run(const Options& options) {
  check_filter_flag(options.filter);
  refuse_to_overwrite("--record", options.record_path, {options.site_path, options.model_path});
  const SiteSource source(options.site_path, [options](Site& site) {
    if (!options.device.empty()) site.serial.device = options.device;
    if (!options.endpoint.empty()) site.publish.endpoint = options.endpoint;
    if (!options.filter.empty()) site.tracker.filter = options.filter;
    if (!options.model_path.empty()) site.tracker.model = options.model_path;
    set_stand_ins_aside(site);
    override_columns(site, options.columns);
    override_web(site, options.web_address);
  });
  DaemonOptions daemon{.state_directory = state_directory_or_default(options.state_directory),
                       .control_path = options.control_path,
                       .record_path = options.record_path,
                       .record_max_bytes = static_cast<uint64_t>(options.record_max_mb * 1e6),
                       .outputs = {publisher_factory(), web_factory(), mqtt_factory()}};
  if (daemon.control_path.empty()) daemon.control_path = default_control_path(daemon.state_directory);

  EventLoop loop;
  run_daemon(loop, source, std::move(daemon));
  return 0;
}

Action declare(Command& command) {
  auto options = std::make_shared<Options>();
  command.option("-c,--config", options->site_path, "The site file").required().value_name("SITE");
  command
      .option("--device", options->device,
              "The base station's port or tcp://HOST:PORT, in place of serial.device")
      .value_name("PATH");
  declare_columns_option(command, options->columns);
  command.option("--publish", options->endpoint, "Where to publish, in place of publish.endpoint")
      .value_name("ENDPOINT");
  command.option("--web", options->web_address, "Serve the floor plan, such as on 127.0.0.1:8080")
      .value_name("ADDRESS");
  command.option("--filter", options->filter, "In place of tracker.filter").value_name("NAME");
  command.option("--model", options->model_path, "A model to start from, in place of tracker.model")
      .value_name("FILE");
  command
      .option("--state-dir", options->state_directory,
              "Where to keep what is learned (default: $STATE_DIRECTORY, else nowhere)")
      .value_name("DIR");
  command
      .option("--control", options->control_path,
              "The socket for 'rftrack status' and 'calibrate' (default: in the state directory)")
      .value_name("PATH");
  command.option("--record", options->record_path, "Record the run, so that 'rftrack replay' can repeat it")
      .value_name("FILE");
  command
      .option("--record-max-mb", options->record_max_mb,
              "Stop recording at this size (default: 1000, about a day)")
      .range(0.001, 1e9)
      .value_name("MB");
  command.footer(
      "It starts without the base station, and goes on through unplugs. SIGHUP reloads the site file and the "
      "files that it names; SIGTERM stops it.\n"
      "See how it is doing with 'rftrack status', and what it publishes with 'rftrack listen'.");
  return [options] { return run(*options); };
}

const CommandRegistration registration("run", "Track people from a base station, and publish where they are",
                                       declare);

}  // namespace
}  // namespace rftrack
