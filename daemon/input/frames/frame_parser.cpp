#include "input/frames/frame_parser.h"

#include <algorithm>
#include <cstring>

namespace rftrack {
namespace {

constexpr size_t kMaxHeldBytes = 1 << 15;  // Over three cycles of the largest network.
constexpr int kInOrderToLock = 3;
constexpr int kFramesAfterJunkToUnlock = 4;

bool is_valid(const Frame& frame) {
  return frame.sender >= 1 && frame.sender <= frame.slots && is_channel(frame.channel);
}

}  // namespace

FrameParser::FrameParser(FrameHandler on_frame, StatusHandler on_status)
    : on_frame_(std::move(on_frame)), on_status_(std::move(on_status)) {
  held_.reserve(kMaxHeldBytes);
  for (int slots = RFT_MIN_NODES; slots <= kMaxNodes; ++slots) {
    for (const Framing framing : {Framing::kSpare, Framing::kPlain, Framing::kCorrelation}) {
      layouts_.push_back({framing, slots, rft_classic_size(static_cast<uint8_t>(framing), slots)});
    }
  }
}

void FrameParser::feed(std::string_view bytes) {
  for (const char next : bytes) {
    const auto byte = static_cast<uint8_t>(next);
    if (held_.size() == kMaxHeldBytes) {
      discard(kMaxHeldBytes / 2);
      aligned_ = false;
    }
    held_.push_back(byte);
    const uint8_t native = rft_reader_push(&native_, byte);
    if (native == RFT_READ_FRAME) {
      on_native_frame();
    } else if (native == RFT_READ_OTHER_VERSION && locked_ == nullptr) {
      unknown_version_ = native_.frame[RFT_FRAME_VERSION_AT];
    } else if (ends_marker(held_.size())) {
      on_marker();
    }
  }
}

void FrameParser::flush() {
  if (const Layout* layout = best_layout(1, 0)) lock_on(*layout);
  discard(held_.size());
  locked_ = nullptr;
  aligned_ = true;
  native_.size = 0;
}

void FrameParser::on_native_frame() {
  const size_t body_size = native_.frame[RFT_FRAME_BODY_SIZE_AT];
  const uint8_t* const body = &native_.frame[RFT_FRAME_BODY_AT];
  const size_t size = std::min(held_.size(), body_size + RFT_FRAME_OVERHEAD);
  discard(held_.size() - size);
  used_ = size;
  discard(size);
  locked_ = nullptr;
  unknown_version_ = 0;

  const uint8_t type = native_.frame[RFT_FRAME_TYPE_AT];
  if (type == RFT_TYPE_STATUS && body_size >= sizeof(RftStatus)) {
    RftStatus status;
    std::memcpy(&status, body, sizeof status);
    framing_ = Framing::kNative;
    on_status_(status);
  } else if (type == RFT_TYPE_MEASUREMENT) {
    Frame frame{.counter = rft_get16(body + offsetof(RftMeasurement, counter)),
                .sender = body[offsetof(RftMeasurement, sender)],
                .channel = body[offsetof(RftMeasurement, channel)],
                .slots = static_cast<int>(body_size) - RFT_MEASUREMENT_HEADER_SIZE};
    if (frame.slots < RFT_MIN_NODES || frame.slots > kMaxNodes || !is_valid(frame)) {
      skipped_bytes_ += size;
      return;
    }
    std::memcpy(frame.rss_dbm.data(), body + RFT_MEASUREMENT_HEADER_SIZE, frame.slots);
    framing_ = Framing::kNative;
    on_frame_(frame, Trust::kChecked);
  }
}

void FrameParser::on_marker() {
  if (locked_ != nullptr && take(held_.size())) {
    discard_used();
    // The wrong layout also fits now and then, but never twice in a row.
    if (frames_after_junk_ >= kFramesAfterJunkToUnlock) locked_ = nullptr;
    return;
  }
  // Even when locked, as another base station may have been plugged in.
  for (Layout& layout : layouts_) weigh(layout);
  if (const Layout* layout = best_layout(kInOrderToLock, 1)) lock_on(*layout);
}

bool FrameParser::take(size_t end) {
  Frame frame;
  if (!read(*locked_, end, frame)) return false;
  const size_t start = end - locked_->size;
  const bool in_order = follows(last_in_order_, frame);
  // A marker inside a frame can end a false one, so a frame that is in order may reclaim its bytes.
  if (start < used_ && !(doubted_ && in_order)) return false;
  // A stream that opens in the middle of a frame still shows where that frame ended.
  const bool aligned = start == used_ ? aligned_ : last_in_order_.slots == 0 && ends_marker(start);
  skipped_bytes_ += start - std::min(start, used_);
  frames_after_junk_ = start == used_ ? 0 : frames_after_junk_ + 1;
  if (in_order || doubted_) last_in_order_ = frame;
  doubted_ = !in_order && !doubted_;
  used_ = end;
  aligned_ = true;
  on_frame_(frame, aligned ? Trust::kAligned : Trust::kFound);
  return true;
}

bool FrameParser::ends_marker(size_t end) const {
  return end >= 2 && held_[end - 1] == RFT_CLASSIC_END_1 && held_[end - 2] == RFT_CLASSIC_END_0;
}

bool FrameParser::read(const Layout& layout, size_t end, Frame& frame) const {
  if (end < layout.size) return false;
  const uint8_t* const bytes = &held_[end - layout.size];
  frame.counter = rft_get16(bytes + RFT_CLASSIC_COUNTER_AT);
  frame.sender = bytes[RFT_CLASSIC_SENDER_AT];
  frame.channel = bytes[rft_classic_channel_at(static_cast<uint8_t>(layout.framing), layout.slots)];
  frame.slots = layout.slots;
  if (!is_valid(frame)) return false;
  std::memcpy(frame.rss_dbm.data(), bytes + RFT_CLASSIC_RSS_AT, layout.slots);
  return true;
}

void FrameParser::weigh(Layout& layout) {
  Frame frame;
  if (held_.size() < layout.last_end + layout.size || !read(layout, held_.size(), frame)) return;
  if (layout.last && follows(*layout.last, frame)) {
    // A layout that is one byte too long reads the counter's high byte as a sender that never changes, and
    // sees steps of 256. So across a gap in the bytes, only a short step counts.
    const int step = static_cast<uint16_t>(frame.counter - layout.last->counter);
    if (step <= layout.slots || held_.size() == layout.last_end + layout.size) {
      ++layout.in_order;
      if (layout.last->sender + step > layout.slots) ++layout.new_cycles;
    }
  }
  // Layouts of one size read each other's channel or correlation as RSS. That only breaks ties.
  const uint8_t* const correlations = &held_[held_.size() - layout.size + RFT_CLASSIC_RSS_AT + layout.slots];
  for (int slot = 0; slot < layout.slots; ++slot) {
    if (frame.rss_dbm[slot] == kNotHeard) continue;
    if (frame.rss_dbm[slot] >= kFirstChannel) ++layout.odd_values;
    if (layout.framing == Framing::kCorrelation && correlations[slot] >= RFT_NOT_HEARD) ++layout.odd_values;
  }
  layout.last = frame;
  layout.last_end = held_.size();
  has_evidence_ = true;
}

const FrameParser::Layout* FrameParser::best_layout(int min_in_order, int min_new_cycles) const {
  const Layout* best = nullptr;
  for (const Layout& layout : layouts_) {
    if (layout.in_order < min_in_order || layout.new_cycles < min_new_cycles) continue;
    if (best == nullptr ||
        std::pair(layout.in_order, -layout.odd_values) > std::pair(best->in_order, -best->odd_values)) {
      best = &layout;
    }
  }
  return best;
}

void FrameParser::lock_on(const Layout& layout) {
  locked_ = &layout;
  framing_ = layout.framing;
  unknown_version_ = 0;
  for (size_t end = used_ + 1; end <= held_.size(); ++end) {
    if (ends_marker(end)) take(end);
  }
  frames_after_junk_ = 0;
  discard_used();
}

void FrameParser::discard_used() {
  discard(used_ - (doubted_ ? std::min(used_, locked_->size) : 0));
}

void FrameParser::discard(size_t count) {
  skipped_bytes_ += count - std::min(count, used_);
  used_ -= std::min(count, used_);
  held_.erase(held_.begin(), held_.begin() + static_cast<ptrdiff_t>(count));
  if (!std::exchange(has_evidence_, false)) return;
  for (Layout& layout : layouts_) layout = {layout.framing, layout.slots, layout.size};
}

}  // namespace rftrack
