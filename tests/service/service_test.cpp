#include "support/catch.h"

#include <rapidcheck.h>

#include <filesystem>

#include "analysis/simulation/station.h"
#include "base/files.h"
#include "engine/playback.h"
#include "estimate/model_file.h"
#include "papers/models/exponential_model.h"
#include "service/bounded_queue.h"
#include "service/pseudo_terminal.h"
#include "service/recorder.h"
#include "service/serial_port.h"
#include "service/service.h"
#include "site/site_file.h"

namespace rftrack {
namespace {

using namespace std::chrono_literals;
using When = StateKeeper::When;

constexpr const char* kSite = R"(# Twelve nodes round a room.
network: {channels: [26, 16, 21, 11]}
nodes: [{id: 1, x: 0, y: 0}, {id: 2, x: 2, y: 0}, {id: 3, x: 4, y: 0}, {id: 4, x: 6, y: 0},
        {id: 5, x: 6, y: 1.7}, {id: 6, x: 6, y: 3.3}, {id: 7, x: 6, y: 5}, {id: 8, x: 4, y: 5},
        {id: 9, x: 2, y: 5}, {id: 10, x: 0, y: 5}, {id: 11, x: 0, y: 3.3}, {id: 12, x: 0, y: 1.7}]
)";

class Folder {
 public:
  Folder() : path_(std::filesystem::temp_directory_path() / "rftrack-test-XXXXXX") {
    REQUIRE(::mkdtemp(path_.data()) != nullptr);
  }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string operator/(const std::string& name) const { return path_ + "/" + name; }

 private:
  std::string path_;
};

/// Every number that an engine gives out.
struct Trace : Engine::Listener {
  void on_instant(const Instant& instant) override {
    for (const Person& person : instant.people) {
      numbers.insert(numbers.end(),
                     {instant.t_s, person.position_m.x, person.position_m.y, person.covariance_m2.xx});
    }
  }
  std::vector<double> numbers;
};

std::shared_ptr<const StoredModel> numbered(float number) {
  return std::make_shared<StoredModel>(StoredModel{.kind = "baseline", .shared = {number, 0}});
}

/// Both its model and its baseline are saved as `numbered(number)`.
Knowledge numbered_knowledge(float number) {
  Knowledge known{.model = numbered(number)};
  load_baseline(*known.model, known);
  return known;
}

TEST_CASE("a full queue drops its oldest items, and tells where") {
  REQUIRE(rc::check([](const std::vector<bool>& pushes) {
    BoundedQueue<int> queue(3);
    int pushed = 0;
    int expected = 0;
    uint64_t missed = 0;
    for (const bool push : pushes) {
      int item = 0;
      bool after_gap = false;
      if (push) {
        queue.push(pushed++);
      } else if (queue.pop(item, &after_gap)) {
        RC_ASSERT(item == std::max(expected, pushed - 3));
        RC_ASSERT(after_gap == (item != expected));
        missed += item - expected;
        RC_ASSERT(queue.dropped() == missed);
        expected = item + 1;
      } else {
        RC_ASSERT(expected == pushed);
      }
    }
  }));
}

TEST_CASE("a cadence holds its rate for a year, and misses no record that is slower than it") {
  Cadence fast(20);
  int due = 0;
  for (int slot = 0; slot < 100'000; ++slot) due += fast.due(365 * 86400 + slot * 0.0029) ? 1 : 0;
  CHECK(due == 290 * 20);

  Cadence exact(10);
  for (int record = 0; record < 100; ++record) REQUIRE(exact.due(record * 0.1));
  Cadence every(0);
  CHECK(every.due(0));
  CHECK_FALSE(every.due(0));
}

TEST_CASE("repeated log lines come in a burst, then one a minute") {
  RepeatLimiter limiter(3);
  int allowed = 0;
  for (auto t = 0s; t < 10min; ++t)
    allowed += limiter.allow(RepeatLimiter::Clock::time_point(1h + t)) ? 1 : 0;
  CHECK(allowed == 3 + 9);
}

TEST_CASE("a serial port passes every byte value, has one holder, and notices an unplug") {
  auto terminal = std::make_unique<PseudoTerminal>();
  SerialPort port(terminal->path(), 38400);
  CHECK_THROWS_AS(SerialPort(terminal->path(), 38400), PortBusy);
  CHECK_THROWS_WITH(SerialPort(terminal->path(), 12345), Catch::Matchers::StartsWith("serial.baud"));

  std::array<uint8_t, 1> byte{};
  CHECK(port.read(byte, 0ms) == 0);
  for (int value = 0; value < 256; ++value) {
    byte[0] = value;
    terminal->write(byte);
    REQUIRE(port.read(byte, 1min) == 1);
    port.write(byte);
    REQUIRE(terminal->read(byte, 1min) == 1);
    REQUIRE(byte[0] == value);
  }
  terminal.reset();
  CHECK_THROWS_AS(port.read(byte, 1min), Error);
}

TEST_CASE("state is saved at first, then only when due or urgent, and the copy before it is kept") {
  const Folder folder;
  StateKeeper keeper(folder / "state");
  keeper.keep(numbered_knowledge(1), When::kIfDue);
  keeper.keep(numbered_knowledge(2), When::kIfDue);
  Knowledge only_baseline = numbered_knowledge(3);
  only_baseline.model = nullptr;
  keeper.keep(only_baseline, When::kNow);
  keeper.finish();
  CHECK(load_model(folder / "state/model") == *numbered(1));
  CHECK(load_model(folder / "state/baseline") == *numbered(3));
  CHECK(load_model(folder / "state/baseline.previous") == *numbered(1));
}

TEST_CASE("a saved model of an unknown kind is neither used nor overwritten") {
  const Folder folder;
  const Site site = parse_site(kSite, "site");
  const StoredModel unknown{.kind = "from-the-future", .nodes = site.nodes};
  save_model(folder / "model", unknown);
  StateKeeper keeper(folder / ".");
  CHECK(keeper.start(site).engine->model() == nullptr);
  keeper.keep({.model = numbered(1)}, When::kNow);
  keeper.finish();
  CHECK(load_model(folder / "model") == unknown);
}

TEST_CASE("saving the site checks it, keeps the previous version, and respects an edit by hand") {
  const Folder folder;
  const SiteSource source(folder / "site.yaml", [](Site&) {});
  write_new_file(source.path(), kSite, 0600);
  const LoadedSite loaded = source.load();
  const std::string edited = std::string(kSite) + "site: cottage\n";

  EventLoop loop;
  std::string name;
  Service service(loop, {.source = source,
                         .loaded = loaded,
                         .engine = std::make_unique<Engine>(loaded.site),
                         .hooks = {.input_problem = [] { return ""; },
                                   .on_site =
                                       [&](const Site& site) {
                                         name = site.name;
                                         loop.stop();
                                       }}});
  service.processor().start_live();
  CHECK_THROWS_AS(service.prepare_save("nodes: []"), Error);
  CHECK_THROWS_AS(service.prepare_save(edited + "tracker: {filter: none}"), Error);
  CHECK(source.load().text == kSite);

  const PreparedSave save = service.prepare_save(edited);
  save.write();
  save.commit();
  loop.run();
  CHECK(name == "cottage");
  CHECK(service.site_text() == edited);
  CHECK(source.load().text == edited);
  CHECK(read_file(source.path() + ".previous", 1000) == kSite);
  CHECK(std::filesystem::status(source.path() + ".previous").permissions() == std::filesystem::perms(0600));

  write_atomically(source.path(), edited + "# By hand.\n");
  CHECK_THROWS_AS(service.prepare_save(kSite).write(), Error);
}

TEST_CASE("an event keeps the layout of version 1, and a later one is refused") {
  std::string bytes = std::string("\x01\x05\x34\x12") + std::string(6 + 4 * 4, '\0');
  const RunEvent event = decode_event(bytes, "run.rec");
  CHECK(event.kind == RunEvent::Kind::kPostpone);
  CHECK(event.transmission == 0x1234);
  CHECK(encode_event(event) == bytes);
  CHECK_THROWS_AS(decode_event(bytes.substr(0, bytes.size() - 1), "run.rec"), Error);
  bytes[0] = 2;
  CHECK_THROWS_WITH(decode_event(bytes, "run.rec"), Catch::Matchers::EndsWith("upgrade rftrack"));
}

TEST_CASE("a run that outpaces its learner and adopts a model replays to the bit") {
  const Folder folder;
  const LoadedSite loaded{parse_site(kSite, "site"), kSite};
  const Home home = make_home(loaded.site);
  const std::string capture = simulate_capture(home, make_scenario(home, {.seconds = 300}));

  Trace live;
  {
    Recorder recorder;
    recorder.open(folder / "run.rec", 1 << 30);
    recorder.add_event(
        {.kind = RunEvent::Kind::kStart, .site_text = without_connections(loaded), .filter = "fusion"});
    EventLoop loop;
    std::function<void(double)> at_instant;
    Service service(loop, {.source = {"", {}},
                           .loaded = loaded,
                           .engine = std::make_unique<Engine>(loaded.site),
                           .recorder = &recorder,
                           .hooks = {.on_instant = [&](const Instant& instant) {
                             live.on_instant(instant);
                             at_instant(instant.t_s);
                           }}});
    const auto feed = [&](std::string_view bytes) {
      for (size_t at = 0; at < bytes.size(); at += SerialReader::kMaxReadBytes) {
        const std::string_view read = bytes.substr(at, SerialReader::kMaxReadBytes);
        service.processor().feed({reinterpret_cast<const uint8_t*>(read.data()), read.size()}, false);
      }
    };
    const size_t cut = capture.size() * 4 / 5;
    bool adopted = false;
    at_instant = [&](double t_s) {
      if (t_s > 298) loop.stop();
      if (t_s < 238 || std::exchange(adopted, true)) return;
      service.adopt(std::make_shared<StoredModel>(ExponentialModel(loaded.site).store()));
      // With no file a reload only fails, but it does so after the model has been taken.
      service.reload([&] { feed(std::string_view(capture).substr(cut)); });
    };
    service.processor().start_live();
    feed(std::string_view(capture).substr(0, cut));
    loop.run();
    CHECK(service.status().model_kind == "exponential");
    service.stop();
  }

  Trace replayed;
  Playback playback("", {.capture_path = folder / "run.rec"});
  Knowledge knowledge;
  const auto engine = playback.start(knowledge);
  engine->set_listener(replayed);
  playback.play(
      *engine, [] {}, ignore_progress);
  CHECK(live.numbers.size() > 4000);
  // Only a replay uses the unfinished frames at the end.
  replayed.numbers.resize(live.numbers.size());
  CHECK((replayed.numbers == live.numbers));
}

}  // namespace
}  // namespace rftrack
