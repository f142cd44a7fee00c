#include "input/frames/frame.h"

#include <algorithm>

#include "proto/frames.h"

namespace rftrack {

static_assert(kMaxNodes == RFT_MAX_NODES && kNotHeard == RFT_NOT_HEARD);
static_assert(static_cast<int>(Framing::kSpare) == RFT_FRAMING_CLASSIC_SPARE &&
              static_cast<int>(Framing::kPlain) == RFT_FRAMING_CLASSIC_PLAIN &&
              static_cast<int>(Framing::kCorrelation) == RFT_FRAMING_CLASSIC_CORRELATION);

bool follows(const Frame& last, const Frame& next) {
  const int step = static_cast<uint16_t>(next.counter - last.counter);
  if (next.slots != last.slots || step == 0 || step > kMaxCounterStep) return false;
  const int slot = last.sender - 1 + step;
  return slot % next.slots == next.sender - 1 && (slot >= next.slots || next.channel == last.channel);
}

void append_frame(const Frame& frame, Framing framing, std::string& bytes) {
  constexpr uint8_t kGoodCorrelation = 108;
  std::array<uint8_t, 2 * kMaxNodes + 6> out{};
  size_t size = 0;
  if (framing == Framing::kNative) {
    uint8_t* const body = &out[RFT_FRAME_BODY_AT];
    rft_put16(body + offsetof(RftMeasurement, counter), frame.counter);
    body[offsetof(RftMeasurement, sender)] = frame.sender;
    body[offsetof(RftMeasurement, channel)] = frame.channel;
    std::copy_n(frame.rss_dbm.begin(), frame.slots, body + RFT_MEASUREMENT_HEADER_SIZE);
    size = rft_frame_seal(out.data(), RFT_TYPE_MEASUREMENT, RFT_MEASUREMENT_HEADER_SIZE + frame.slots);
  } else {
    rft_put16(&out[RFT_CLASSIC_COUNTER_AT], frame.counter);
    out[RFT_CLASSIC_SENDER_AT] = frame.sender;
    std::copy_n(frame.rss_dbm.begin(), frame.slots, &out[RFT_CLASSIC_RSS_AT]);
    for (int slot = 0; framing == Framing::kCorrelation && slot < frame.slots; ++slot) {
      out[RFT_CLASSIC_RSS_AT + frame.slots + slot] =
          frame.rss_dbm[slot] == kNotHeard ? RFT_NOT_HEARD : kGoodCorrelation;
    }
    out[rft_classic_channel_at(static_cast<uint8_t>(framing), frame.slots)] = frame.channel;
    size = rft_classic_size(static_cast<uint8_t>(framing), frame.slots);
    out[size - 2] = RFT_CLASSIC_END_0;
    out[size - 1] = RFT_CLASSIC_END_1;
  }
  bytes.append(reinterpret_cast<const char*>(out.data()), size);
}

}  // namespace rftrack
