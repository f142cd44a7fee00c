#include "service/replay.h"

#include <csignal>

#include "service/service.h"

namespace rftrack {
namespace {

class InstantForwarder : public Session::Listener {
 public:
  explicit InstantForwarder(const ReplayOptions& options) : options_(options) {}

  void on_instant(double t_s, const std::vector<Person>& people) override {
    options_.on_instant(t_s, people);
  }

 private:
  const ReplayOptions& options_;
};

}  // namespace

void replay(Playback& playback, ReplayOptions options) {
  Knowledge knowledge;
  std::unique_ptr<Pipeline> pipeline = playback.start(knowledge);
  if (options.speed == 0 && options.outlets.empty()) {
    InstantForwarder forwarder(options);
    Session session(playback.loaded().site, std::move(pipeline), forwarder);
    return playback.play(
        session, [] {}, options.progress);
  }

  EventLoop loop;
  for (const int number : {SIGTERM, SIGINT}) loop.on_signal(number, [&loop] { loop.stop(); });
  Service service(loop, {.source = playback.source(),
                         .loaded = playback.loaded(),
                         .knowledge = std::move(knowledge),
                         .pipeline = std::move(pipeline),
                         .outlets = std::move(options.outlets),
                         .hooks = {.on_instant = options.on_instant}});
  service.processor().start_playback(playback, options.speed, options.progress);
  loop.run();
  service.stop();
}

}  // namespace rftrack
