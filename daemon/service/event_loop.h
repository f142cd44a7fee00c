#pragma once

#include <chrono>
#include <functional>
#include <memory>

namespace boost::asio {
class io_context;
}

namespace rftrack {

/// The I/O thread's Asio loop, behind a header that is cheap to include.
/// Only `post`, `ring` and `stop` may be called from other threads.
class EventLoop {
 public:
  using Handler = std::function<void()>;

  EventLoop();
  ~EventLoop();

  boost::asio::io_context& io();

  void post(Handler handler);

  /// Has the loop call the `on_ring` handler soon. Unlike `post`, it allocates nothing.
  void ring();
  void on_ring(Handler handler);

  /// Periods are on the monotonic clock.
  void every(std::chrono::milliseconds period, Handler handler);
  void on_signal(int number, Handler handler);

  /// The handler must read until nothing is left.
  void on_readable(int descriptor, Handler handler);

  /// Runs handlers until `stop`.
  void run();
  void stop();

  /// After `run`: ends the waits above, and gives the outputs' last handlers a moment.
  void wind_down();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace rftrack
