// A site's nodes and base station, with the real firmware, round a simulated walker.
//
//     virtual_network SITE SECONDS native|classic STREAM_FILE TRUTH_FILE [IMAGE_FOLDER]
//
// The stream is what the base station's USB port gave. The truth counts time from its first frame.
// With IMAGE_FOLDER, each dongle has the settings in ID.bin there (0.bin for the base station), as written by
// `provision --image`, and the last node is plugged in half-way through.
#include "analysis/simulation/simulator.h"
#include "analysis/track_file.h"
#include "base/error.h"
#include "base/files.h"
#include "firmware/bench/usb_host.h"
#include "firmware/bench/world.h"
#include "input/network_plan.h"
#include "site/site_file.h"

namespace rftrack::bench {
namespace {

constexpr double kStartUpS = 4;

/// What the home does to each transmission, by its counter.
std::vector<std::optional<Column>> columns_by_slot(const Home& home, const Scenario& scenario) {
  std::vector<std::optional<Column>> columns;
  Simulator simulator(home, scenario);
  for (Column column; simulator.next(column);) {
    columns.resize(simulator.slot() + 1);
    columns.back() = column;
  }
  return columns;
}

RftSettings read_image(const std::string& folder, int node_id) {
  RftSettingsRecord record{};
  read_file(fmt::format("{}/{}.bin", folder, node_id), sizeof record)
      .copy(reinterpret_cast<char*>(&record), sizeof record);
  return record.settings;
}

void run(const std::vector<std::string>& arguments) {
  const bool has_images = arguments.size() == 6;
  if (arguments.size() != 5 && !has_images)
    throw Error("usage: virtual_network SITE SECONDS FRAMING STREAM_FILE TRUTH_FILE [IMAGE_FOLDER]");
  const Home home = make_home(load_site(arguments[0]));
  const Site& site = home.site;
  const Scenario scenario = make_scenario(home, {.seconds = std::stod(arguments[1])});
  const auto columns = columns_by_slot(home, scenario);

  RftSettings settings = network_settings(planned_slots(site), site.network.channels);
  settings.framing = arguments[2] == "native" ? RFT_FRAMING_NATIVE : RFT_FRAMING_CLASSIC_SPARE;
  World world;
  world.loss = 0.2;
  world.jammed_channels = {site.network.channels.back()};
  world.rss_dbm = [&](const Transmission& sent, const Dongle& receiver) -> int {
    const auto slot = sent.slot_count(settings.node_count);
    if (!slot || receiver.node_id == 0) return -60;
    if (*slot >= columns.size()) return RFT_NOT_HEARD;
    const std::optional<Column>& column = columns[*slot];
    if (!column) return RFT_NOT_HEARD;
    if (column->channel != sent.channel) throw Error("the home and the firmware disagree on the channel");
    return column->rss_dbm.at(site.node_index(receiver.node_id));
  };

  const auto dongles = world.add_network(settings);
  Dongle& base = *dongles[0];
  if (has_images) base.flash.program(read_image(arguments[5], 0));
  plug_in(base);
  Dongle* const latecomer = has_images ? dongles[site.nodes.back().id] : nullptr;
  for (const Node& node : site.nodes) {
    if (has_images) dongles[node.id]->flash.program(read_image(arguments[5], node.id));
    if (dongles[node.id] != latecomer) dongles[node.id]->power_on();
    world.run_for(world.uniform(0, 0.05));
  }
  world.run_for(kStartUpS - 1e-6 * world.now_us());
  base.serial_output.clear();
  world.run_for((scenario.seconds - kStartUpS) / 2);
  if (latecomer != nullptr) latecomer->power_on();
  world.run_for((scenario.seconds - kStartUpS) / 2);

  const Bytes& stream = base.serial_output;
  const uint16_t first_counter =
      settings.framing == RFT_FRAMING_NATIVE
          ? rft_get16(find_frames<RftMeasurement>(stream, RFT_TYPE_MEASUREMENT).at(0).counter)
          : rft_get16(&stream.at(RFT_CLASSIC_COUNTER_AT));
  const double first_s = first_counter * 1e-6 * rft_get16(settings.slot_us);
  std::string truth(kTruthHeader);
  for (int tenth = 0; first_s + 0.1 * tenth < scenario.seconds; ++tenth) {
    truth += truth_rows(0.1 * tenth, scenario.truth(first_s + 0.1 * tenth));
  }
  write_atomically(arguments[3], std::string(stream.begin(), stream.end()));
  write_atomically(arguments[4], truth);
}

}  // namespace
}  // namespace rftrack::bench

int main(int argc, char** argv) try {
  rftrack::bench::run({argv + 1, argv + argc});
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
