#include "cli/capture_or_device.h"

#include <array>
#include <chrono>

#include "base/error.h"
#include "base/logging.h"
#include "base/text.h"
#include "cli/progress_bar.h"
#include "input/capture.h"
#include "input/frames/stream_decoder.h"
#include "service/serial_port.h"
#include "service/tcp_connection.h"
#include "site/tcp_address.h"

namespace rftrack {
namespace {

/// What has waited in the sender's buffers comes in a rush, and says nothing of the network's pace.
constexpr double kBacklogS = 1;

/// One moment on two clocks.
struct Mark {
  double arrival_s = 0;
  double filter_s = 0;
};

/// multi-Spin frames do not say how long a slot is, and a wrong length makes everyone seem to walk at the
/// wrong speed.
void warn_of_wrong_pace(const InputSummary& summary, const Site& site, Mark from, Mark to) {
  const double heard_for_s = to.arrival_s - from.arrival_s;
  if (summary.base_station || summary.links || summary.restarts > 1 || heard_for_s < 1.5 ||
      to.filter_s <= from.filter_s)
    return;
  const double ratio = heard_for_s / (to.filter_s - from.filter_s);
  if (ratio > 0.9 && ratio < 1.1) return;
  log_warning("a slot seems to take {:.2f} ms and not {} ms; check network.slot_ms and network.idle_slots",
              ratio * site.network.slot_ms, site.network.slot_ms);
}

/// A serial port or a connection.
class Source {
 public:
  Source(const std::string& path, int baud) : path_(path) {
    if (is_url(path)) {
      socket_ = connect_tcp(path);
    } else {
      port_.emplace(path, baud).discard_input();
    }
  }

  size_t read(std::span<uint8_t> buffer, std::chrono::milliseconds timeout) {
    if (port_) return port_->read(buffer, timeout);
    const std::optional<size_t> count = socket_.read(buffer, timeout);
    if (!count)
      throw Error("{} closed the connection; check that it has its device, and no other client", path_);
    return *count;
  }

 private:
  std::string path_;
  std::optional<SerialPort> port_;
  Descriptor socket_;
};

InputSummary listen(const std::string& path, const Site& site, double listen_s,
                    const std::function<void(const Column&)>& on_column) {
  Source source(path, site.serial.baud);
  log_info("listening to {} for {} s", path, listen_s);
  StreamDecoder decoder(site, on_column);
  const auto start = std::chrono::steady_clock::now();
  std::array<uint8_t, 4096> buffer{};
  uint64_t byte_count = 0;
  double first_s = 0, last_s = 0;
  std::optional<Mark> after_backlog;
  {
    ProgressBar bar("listening");
    for (double now_s = 0; now_s < listen_s;) {
      size_t count = 0;
      try {
        count = source.read(buffer, std::chrono::milliseconds(100));
      } catch (const Error& error) {
        if (decoder.frames() == 0) throw;
        log_warning("stopped early: {}", error.what());
        break;
      }
      now_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      bar.update(now_s / listen_s);
      if (count == 0) continue;
      if (byte_count == 0) first_s = now_s;
      last_s = now_s;
      byte_count += count;
      decoder.feed({reinterpret_cast<const char*>(buffer.data()), count}, now_s);
      if (!after_backlog && now_s > first_s + kBacklogS)
        after_backlog = Mark{now_s, decoder.summary().duration_s};
    }
  }
  decoder.finish();

  if (const std::string problem = decoder.problem(); !problem.empty()) throw Error("{}: {}", path, problem);
  InputSummary summary = decoder.summary();
  if (byte_count == 0) {
    throw Error("{} sent nothing in {} s; check that it is the base station and that the nodes have power",
                path, listen_s);
  }
  if (summary.records == 0 && !summary.base_station) {
    throw Error(
        "{} sent {} but no frames or link lines; check that it is the base station, with the right firmware. "
        "For link lines, check --baud, and give --columns if no header comes",
        path, count_of(byte_count, "byte"));
  }
  if (after_backlog) warn_of_wrong_pace(summary, site, *after_backlog, {last_s, summary.duration_s});
  return summary;
}

}  // namespace

bool is_live_source(const std::string& path) {
  return is_url(path) || is_device(path);
}

InputSummary read_capture_or_device(const std::string& path, const Site& site, double listen_s,
                                    const std::function<void(const Column&)>& on_column) {
  if (is_live_source(path)) return listen(path, site, listen_s, on_column);
  ProgressBar bar("reading");
  return read_capture(path, site, on_column, bar.progress());
}

}  // namespace rftrack
