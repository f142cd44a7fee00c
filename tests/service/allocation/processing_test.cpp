#include "support/catch.h"

#include <fmt/core.h>

#include <cstdlib>
#include <new>

#include "analysis/simulation/station.h"
#include "service/processor.h"

namespace {

thread_local uint64_t allocations = 0;

}  // namespace

void* operator new(size_t size) {
  ++allocations;
  if (void* memory = std::malloc(size)) return memory;
  throw std::bad_alloc();
}

void operator delete(void* memory) noexcept {
  std::free(memory);
}

void operator delete(void* memory, size_t /*size*/) noexcept {
  std::free(memory);
}

namespace rftrack {
namespace {

/// Counts the processing thread's allocations from the 25th second to the 40th, while someone walks.
struct Watcher : Output, Processor::Client {
  void on_column(const Column& column) override {
    if (column.t_s < 25) before = allocations;
    if (column.t_s < 40) after = allocations;
  }
  void on_instant(const Instant& instant) override {
    people += instant.people.size();
    if (instant.t_s > 41) loop.stop();
  }
  void on_positions(const Positions& /*positions*/) override {}
  void on_occupancy(double /*t_s*/, const Occupancy& /*occupancy*/) override {}
  void on_status(const Status& /*status*/) override {}
  void on_site(const Site& /*site*/) override {}
  void on_site_changed(const Site& /*site*/) override {}
  void stop() override {}

  EventLoop loop;
  uint64_t before = 0;
  uint64_t after = 0;
  size_t people = 0;
};

std::string as_link_lines(const std::string& capture, const Site& site) {
  std::string lines = "t,tx,rx,channel,rss\n";
  StreamDecoder decoder(site, [&](const Column& column) {
    for (int rx = 0; rx < site.node_count() && column.t_s < 43; ++rx) {
      lines += fmt::format("{:.4f},{},{},{},{}\n", column.t_s, column.tx + 1, rx + 1, column.channel,
                           static_cast<int>(column.rss_dbm[rx]));
    }
  });
  decoder.feed(capture);
  return lines;
}

TEST_CASE("the processing thread allocates nothing while it tracks and records") {
  Home home = make_home(random_site(12, 4, 30));
  home.site.publish.rate_hz = 0;
  std::string capture = simulate_capture(home, make_scenario(home, {.seconds = 60}));
  if (GENERATE(false, true)) capture = as_link_lines(capture, home.site);

  Watcher watcher;
  Worker worker("worker");
  Recorder recorder;
  recorder.open("/dev/null", 1 << 30);
  Processor processor(watcher.loop, worker, watcher, std::make_unique<Engine>(home.site), &recorder);
  processor.set_watchers({&watcher});
  for (size_t at = 0; at + 1000 < capture.size(); at += 1000) {
    processor.feed({reinterpret_cast<const uint8_t*>(&capture[at]), 1000}, false);
  }
  processor.start_live();
  watcher.loop.run();
  processor.stop();
  CHECK(watcher.people > 1000);
  CHECK(watcher.after == watcher.before);
}

}  // namespace
}  // namespace rftrack
