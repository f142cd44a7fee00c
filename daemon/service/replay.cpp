#include "service/replay.h"

#include <csignal>

#include "service/service.h"

namespace rftrack {
namespace {

class InstantForwarder : public Engine::Listener {
 public:
  explicit InstantForwarder(const ReplayOptions& options) : options_(options) {}

  void on_instant(const Instant& instant) override {
    options_.on_instant(instant);
    log_track_events(instant.events);
  }

 private:
  const ReplayOptions& options_;
};

}  // namespace

void replay(Playback& playback, ReplayOptions options) {
  Knowledge knowledge;
  std::unique_ptr<Engine> engine = playback.start(knowledge);
  if (options.speed == 0 && options.outputs.empty()) {
    InstantForwarder forwarder(options);
    engine->set_listener(forwarder);
    return playback.play(
        *engine, [] {}, options.progress);
  }

  EventLoop loop;
  for (const int number : {SIGTERM, SIGINT}) loop.on_signal(number, [&loop] { loop.stop(); });
  Service service(loop, {.source = playback.source(),
                         .loaded = playback.loaded(),
                         .knowledge = std::move(knowledge),
                         .engine = std::move(engine),
                         .outputs = std::move(options.outputs),
                         .hooks = {.on_instant = options.on_instant}});
  service.processor().start_playback(playback, options.speed, options.progress);
  loop.run();
  service.stop();
}

}  // namespace rftrack
