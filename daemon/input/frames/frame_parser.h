#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "input/frames/frame.h"
#include "proto/frames.h"

namespace rftrack {

/// How sure a parser is that a frame is what the base station sent.
enum class Trust {
  kFound,    ///< It fits the layout, but junk came before it.
  kAligned,  ///< It starts where the frame or line before it ended.
  kChecked,  ///< Its CRC holds.
};

/// Cuts a byte stream into frames of any framing, and works out which one it is. The result does not depend
/// on how the bytes are split between calls, and nothing is allocated after construction.
///
/// multi-Spin frames have no length or checksum, and their end marker also occurs inside them. So at each
/// marker every layout is tried backwards, until one shows counters and senders that agree across the end of
/// a cycle. The bytes held until then are parsed again with it, so locking on loses nothing.
class FrameParser {
 public:
  using FrameHandler = std::function<void(const Frame&, Trust)>;
  using StatusHandler = std::function<void(const RftStatus&)>;

  FrameParser(FrameHandler on_frame, StatusHandler on_status);

  void feed(std::string_view bytes);

  /// The stream ends or breaks here: uses what can be used, and starts afresh.
  void flush();

  /// Of the newest frame.
  std::optional<Framing> framing() const { return framing_; }
  uint64_t skipped_bytes() const { return skipped_bytes_; }

  /// The version of native frames that this release cannot read, if the newest one was such; else 0.
  int unknown_version() const { return unknown_version_; }

 private:
  /// A multi-Spin layout, and the evidence for it among the held bytes.
  struct Layout {
    Framing framing;
    int slots;
    size_t size;
    std::optional<Frame> last;
    size_t last_end = 0;
    int in_order = 0;    ///< Frames that follow the one before.
    int new_cycles = 0;  ///< Those of them that are in a later cycle, and so confirm `slots`.
    int odd_values = 0;
  };

  void on_native_frame();
  void on_marker();
  /// Gives out the frame of the locked layout that ends here, if there is one.
  bool take(size_t end);
  bool ends_marker(size_t end) const;
  bool read(const Layout& layout, size_t end, Frame& frame) const;
  void weigh(Layout& layout);
  const Layout* best_layout(int min_in_order, int min_new_cycles) const;
  void lock_on(const Layout& layout);
  void discard_used();
  /// Drops held bytes, and counts those that no frame has used.
  void discard(size_t count);

  FrameHandler on_frame_;
  StatusHandler on_status_;
  RftReader native_{};
  std::vector<uint8_t> held_;
  size_t used_ = 0;       ///< Where in `held_` the last frame ended.
  bool doubted_ = false;  ///< That frame was out of order, so its bytes are still held.
  Frame last_in_order_;
  std::vector<Layout> layouts_;
  const Layout* locked_ = nullptr;
  int frames_after_junk_ = 0;  ///< In a row.
  bool has_evidence_ = false;
  bool aligned_ = true;  ///< Nothing was skipped since the last frame.
  std::optional<Framing> framing_;
  uint64_t skipped_bytes_ = 0;
  int unknown_version_ = 0;
};

}  // namespace rftrack
