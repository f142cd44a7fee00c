// The live stream. After a byte that chooses the site, the input is a list of pieces: a kind, a size, and
// that many bytes. Some kinds are sealed as native frames, which a fuzzer could not get past the CRC.
#include <algorithm>

#include "fuzz/columns.h"
#include "input/frames/frame.h"
#include "input/frames/stream_decoder.h"
#include "input/health.h"
#include "proto/frames.h"

namespace rftrack::fuzz {
namespace {

enum Piece : char { kRaw, kMeasurement, kStatus, kPause, kReplug, kPieceKinds };

std::string piece(Piece kind, const std::string& bytes) {
  return std::string{kind, static_cast<char>(bytes.size())} + bytes;
}

std::string sealed(uint8_t type, std::string_view body) {
  body = body.substr(0, RFT_MAX_BODY_SIZE);
  uint8_t frame[RFT_MAX_FRAME_SIZE] = {};
  std::copy(body.begin(), body.end(), frame + RFT_FRAME_BODY_AT);
  const size_t size = rft_frame_seal(frame, type, body.size());
  return {reinterpret_cast<const char*>(frame), size};
}

ColumnCheck decode(std::string_view input, size_t chunk_bytes) {
  const Site site = choose_site(take_byte(input));
  ColumnCheck check(site);
  Health health(site.node_count());
  StreamDecoder decoder(site, [&](const Column& column) {
    check.add(column);
    if (!site.nodes.empty()) health.add(column);
  });
  double arrival_s = 0;
  while (!input.empty()) {
    const unsigned kind = take_byte(input) % kPieceKinds;
    const unsigned size = take_byte(input);
    if (kind == kPause) arrival_s += size * size / 100.0;
    if (kind == kReplug) decoder.interrupt();
    if (kind >= kPause) continue;
    std::string bytes(input.substr(0, size));
    input.remove_prefix(bytes.size());
    if (kind != kRaw) bytes = sealed(kind == kStatus ? RFT_TYPE_STATUS : RFT_TYPE_MEASUREMENT, bytes);
    for (size_t at = 0; at < bytes.size(); at += chunk_bytes) {
      decoder.feed(std::string_view(bytes).substr(at, chunk_bytes), arrival_s);
    }
  }
  decoder.finish();
  require(decoder.problem().size() < 1000, "a problem is one short message");
  require(decoder.summary().records == decoder.frames(), "frames are counted once");
  require(health.loss() >= 0 && health.loss() <= 1, "loss is a share");
  return check;
}

}  // namespace

std::vector<std::string> seeds() {
  const RftStatus status{
      RFT_STATE_IN_STEP, {}, {}, {1, RFT_ROLE_BASE, 0, 4, {}, {0x54, 0x0B}, 0, 9, 0, 2, {26, 11}}};
  std::vector<std::string> inputs;
  for (const Framing framing : {Framing::kNative, Framing::kSpare, Framing::kPlain, Framing::kCorrelation}) {
    std::string& input = inputs.emplace_back(1, static_cast<char>(framing));
    for (uint16_t slot = 0; slot < 20; ++slot) {
      const Frame frame{slot, slot % 4 + 1, slot % 8 < 4 ? 26 : 11, 4, {-17, -66, -70, kNotHeard}};
      std::string bytes;
      append_frame(frame, framing, bytes);
      input += piece(kRaw, bytes);
    }
    input += piece(kStatus, {reinterpret_cast<const char*>(&status), sizeof status});
    input += piece(kMeasurement, {20, 0, 1, 11, kNotHeard, -60, -61, -62});
  }
  return inputs;
}

void test_input(std::string_view input) {
  require(decode(input, 256) == decode(input, 3), "how the bytes are split changes nothing");
}

}  // namespace rftrack::fuzz
