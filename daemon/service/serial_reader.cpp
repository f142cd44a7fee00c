#include "service/serial_reader.h"

#include <algorithm>
#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/steady_timer.hpp>
#include <optional>

#include "base/logging.h"
#include "base/repeat_limiter.h"
#include "service/serial_port.h"
#include "service/tcp_connection.h"
#include "site/tcp_address.h"

namespace rftrack {
namespace {

namespace asio = boost::asio;
using namespace std::chrono_literals;
using boost::system::error_code;
using Clock = std::chrono::steady_clock;

constexpr auto kFirstRetry = 20ms;
constexpr auto kSlowestRetry = 1000ms;
constexpr auto kSilenceLimit = 5s;
/// A hub that prints lines may rest for long between sweeps, and opening its port again may reset it.
constexpr auto kSilenceLimitAfterText = 60s;
/// ser2net without its device accepts, complains and hangs up, which is no reason to try again at once.
constexpr auto kSoundConnection = 1s;
constexpr auto kConnectPoll = 10ms;
/// Half of what a terminal holds before it makes the base station wait.
constexpr int64_t kMaxGatheredBytes = 2048;

bool ends_line_of_text(std::span<const uint8_t> bytes) {
  const auto is_line_end = [](uint8_t byte) { return byte == '\n' || byte == '\r'; };
  const auto is_text = [&](uint8_t byte) {
    return is_line_end(byte) || byte == '\t' || (byte >= ' ' && byte < 127);
  };
  return !bytes.empty() && is_line_end(bytes.back()) &&
         std::ranges::all_of(bytes.last(std::min<size_t>(bytes.size(), 4)), is_text);
}

}  // namespace

struct SerialReader::Parts {
  Parts(asio::io_context& io, OnBytes bytes_handler)
      : stream(io), timer(io), pause_timer(io), on_bytes(std::move(bytes_handler)) {}

  void open() {
    try {
      if (!is_url(settings.device)) {
        port.emplace(settings.device, settings.baud);
      } else {
        if (!attempt) attempt.emplace(settings.device);
        socket = attempt->take();
        if (!socket) return after(kConnectPoll, [this] { open(); });
      }
    } catch (const Error& error) {
      return retry(error.what());
    }
    // Asio's own serial port changes the settings before anything could be locked.
    stream.assign(descriptor());
    opened_at = last_heard = Clock::now();
    heard_text = false;
    read();
    watch_for_silence();
  }

  int descriptor() const { return port ? port->descriptor() : socket.get(); }

  void close() {
    ++generation;
    timer.cancel();
    pause_timer.cancel();
    if (stream.is_open()) stream.release();
    port.reset();
    attempt.reset();
    socket = Descriptor();
    reopened = ever_read;
  }

  /// Closing comes first: a dead descriptor reads as ready for ever, and keeps its device's name taken.
  void retry(const std::string& why) {
    close();
    report(why);
    after(retry_delay, [this] { open(); });
    retry_delay = std::min(2 * retry_delay, kSlowestRetry);
  }

  void read() {
    stream.async_read_some(asio::buffer(buffer), [this, mine = generation](error_code error, size_t count) {
      if (mine != generation) return;
      if (error) {
        return retry(fmt::format("{} {}; waiting for it to come back", settings.device,
                                 port ? "was unplugged" : "closed the connection"));
      }
      last_heard = Clock::now();
      if (port || last_heard > opened_at + kSoundConnection) retry_delay = kFirstRetry;
      heard_text = ends_line_of_text({buffer.data(), count});
      ever_read = true;
      on_bytes({buffer.data(), count}, std::exchange(reopened, false));
      report("");
      gathered_bytes += count;
      period > 0s && count < buffer.size() ? pause() : read();
    });
  }

  /// Sleeps until the next read is due, or less if input is coming so fast that the terminal would fill.
  void pause() {
    const Clock::time_point now = Clock::now();
    const Clock::duration gathered_for = std::min(now - std::exchange(paused_at, now), period);
    const Clock::duration fills_in =
        gathered_for * kMaxGatheredBytes / std::max<int64_t>(std::exchange(gathered_bytes, 0), 1);
    // Keep the beat, so that each read brings one instant.
    if (next_read <= now) next_read = next_read + period > now ? next_read + period : now + period;
    // Asio wakes for every arrival on a descriptor that it holds, even with no read waiting.
    stream.release();
    pause_timer.expires_after(std::min(next_read - now, fills_in));
    pause_timer.async_wait([this, mine = generation](error_code error) {
      if (error || mine != generation) return;
      stream.assign(descriptor());
      read();
    });
  }

  Clock::duration silence_limit() const { return heard_text ? kSilenceLimitAfterText : kSilenceLimit; }

  void watch_for_silence() {
    const Clock::duration left = last_heard + silence_limit() - Clock::now();
    after(std::min<Clock::duration>(left, kSilenceLimit), [this] {
      if (Clock::now() < last_heard + silence_limit()) return watch_for_silence();
      close();
      report(fmt::format("{} is silent; check that the nodes have power and that this is the base station",
                         settings.device));
      open();
    });
  }

  void after(Clock::duration delay, std::function<void()> action) {
    timer.expires_after(delay);
    timer.async_wait([this, mine = generation, action = std::move(action)](error_code error) {
      if (!error && mine == generation) action();
    });
  }

  void report(const std::string& new_problem) {
    if (new_problem == problem) return;
    problem = new_problem;
    if (log_limiter.allow()) {
      if (problem.empty()) {
        log_info("reading {}", settings.device);
      } else {
        log_warning("{}", problem);
      }
    }
  }

  SerialSettings settings;
  std::optional<SerialPort> port;
  std::optional<TcpAttempt> attempt;
  Descriptor socket;
  asio::posix::stream_descriptor stream;  ///< Borrows the port's descriptor, or the socket.
  asio::steady_timer timer;               ///< For the next try while closed, and for silence while open.
  asio::steady_timer pause_timer;
  Clock::duration period{};  ///< Between reads.
  Clock::time_point paused_at;
  Clock::time_point next_read;
  int64_t gathered_bytes = 0;  ///< Since `paused_at`.
  OnBytes on_bytes;
  std::array<uint8_t, kMaxReadBytes> buffer{};
  uint64_t generation = 0;  ///< Tells the handlers of an earlier opening to do nothing.
  std::chrono::milliseconds retry_delay = kFirstRetry;
  Clock::time_point opened_at;
  Clock::time_point last_heard;
  bool heard_text = false;
  bool ever_read = false;
  bool reopened = false;
  std::string problem;
  RepeatLimiter log_limiter{20};
};

SerialReader::SerialReader(asio::io_context& io, OnBytes on_bytes)
    : parts_(std::make_unique<Parts>(io, std::move(on_bytes))) {}

SerialReader::~SerialReader() {
  if (parts_->stream.is_open()) parts_->stream.release();
}

void SerialReader::open(const SerialSettings& settings) {
  if (settings.device.starts_with("/dev/ttyACM") || settings.device.starts_with("/dev/ttyUSB")) {
    log_warning("{} may name another device after a replug; use /dev/rftrack or a path in /dev/serial/by-id/",
                settings.device);
  }
  parts_->close();
  parts_->settings = settings;
  parts_->problem = fmt::format("nothing has come from {} yet", settings.device);
  parts_->open();
}

void SerialReader::close() {
  parts_->close();
}

void SerialReader::set_rate(double rate_hz) {
  parts_->period = std::chrono::duration_cast<Clock::duration>(
      std::chrono::duration<double>(rate_hz > 0 ? 1 / rate_hz : 0));
}

const std::string& SerialReader::problem() const {
  return parts_->problem;
}

}  // namespace rftrack
