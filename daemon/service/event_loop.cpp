#include "service/event_loop.h"

#include <fcntl.h>
#include <sys/eventfd.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <list>

#include "base/descriptor.h"
#include "base/error.h"

namespace rftrack {

namespace asio = boost::asio;
using boost::system::error_code;
using Watched = asio::posix::stream_descriptor;

struct EventLoop::Parts {
  template <typename Source>
  struct Wait {
    template <typename Argument>
    Wait(asio::io_context& context, Argument argument, Handler action)
        : source(context, argument), handler(std::move(action)) {}

    Source source;
    Handler handler;
  };

  void repeat(Wait<asio::steady_timer>& wait, std::chrono::milliseconds period) {
    // Keep the beat, but do not catch up after a stall.
    const auto now = std::chrono::steady_clock::now();
    const auto next = wait.source.expiry() + period;
    wait.source.expires_at(next > now ? next : now + period);
    wait.source.async_wait([this, &wait, period](error_code error) {
      if (error || ended) return;
      repeat(wait, period);
      wait.handler();
    });
  }

  void repeat(Wait<asio::signal_set>& wait) {
    wait.source.async_wait([this, &wait](error_code error, int /*number*/) {
      if (error || ended) return;
      repeat(wait);
      wait.handler();
    });
  }

  void repeat(Wait<Watched>& wait) {
    wait.source.async_wait(Watched::wait_read, [this, &wait](error_code error) {
      if (error || ended) return;
      wait.handler();
      repeat(wait);
    });
  }

  asio::io_context io{1};
  Descriptor bell{::eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)};
  std::list<Wait<asio::steady_timer>> timers;
  std::list<Wait<asio::signal_set>> signals;
  std::list<Wait<Watched>> readables;
  bool ended = false;
};

EventLoop::EventLoop() : parts_(std::make_unique<Parts>()) {
  if (!parts_->bell) throw Error("cannot start the event loop: {}", errno_text());
}

EventLoop::~EventLoop() = default;

asio::io_context& EventLoop::io() {
  return parts_->io;
}

void EventLoop::post(Handler handler) {
  asio::post(parts_->io, [this, handler = std::move(handler)] {
    if (!parts_->ended) handler();
  });
}

void EventLoop::ring() {
  ::eventfd_write(parts_->bell.get(), 1);
}

void EventLoop::on_ring(Handler handler) {
  on_readable(parts_->bell.get(), [this, handler = std::move(handler)] {
    eventfd_t rings = 0;
    ::eventfd_read(parts_->bell.get(), &rings);
    handler();
  });
}

void EventLoop::every(std::chrono::milliseconds period, Handler handler) {
  parts_->repeat(
      parts_->timers.emplace_back(parts_->io, std::chrono::steady_clock::now(), std::move(handler)), period);
}

void EventLoop::on_signal(int number, Handler handler) {
  parts_->repeat(parts_->signals.emplace_back(parts_->io, number, std::move(handler)));
}

void EventLoop::on_readable(int descriptor, Handler handler) {
  parts_->repeat(parts_->readables.emplace_back(parts_->io, ::fcntl(descriptor, F_DUPFD_CLOEXEC, 0),
                                                std::move(handler)));
}

void EventLoop::run() {
  parts_->io.run();
}

void EventLoop::stop() {
  parts_->io.stop();
}

void EventLoop::wind_down() {
  parts_->ended = true;
  for (auto& wait : parts_->timers) wait.source.cancel();
  for (auto& wait : parts_->signals) wait.source.cancel();
  for (auto& wait : parts_->readables) wait.source.cancel();
  parts_->io.restart();
  parts_->io.run_for(std::chrono::milliseconds(200));
}

}  // namespace rftrack
