// Capture files of every format. The first byte chooses the site, and whether the rest is wrapped in a
// recording with sound checksums.
#include <optional>

#include "base/error.h"
#include "fuzz/columns.h"
#include "input/capture.h"
#include "input/frames/frame.h"
#include "input/recording.h"
#include "input/survey.h"

namespace rftrack::fuzz {
namespace {

constexpr unsigned kWrap = 0x80;

/// Each record is a kind, a size, eight bytes of arrival time, and the payload.
std::string as_recording(std::string_view input) {
  std::string bytes;
  append_recording_header(bytes);
  for (ByteReader reader(input); reader.remaining() >= 10;) {
    const auto kind = static_cast<RecordKind>(reader.get<uint8_t>());
    const size_t size = reader.get<uint8_t>();
    const auto arrival_us = reader.get<int64_t>();
    append_record({kind, arrival_us, reader.get_bytes(std::min(size, reader.remaining()))}, bytes);
  }
  return bytes;
}

std::optional<ColumnCheck> decode(std::string_view bytes, const Site& site, size_t chunk_bytes) {
  ColumnCheck check(site);
  Survey survey(site);
  try {
    CaptureDecoder decoder(site, "capture", [&](const Column& column) {
      check.add(column);
      survey.add(column);
    });
    for (size_t at = 0; at < bytes.size(); at += chunk_bytes) decoder.feed(bytes.substr(at, chunk_bytes));
    const double loss = survey.report(decoder.finish()).loss;
    require(loss >= 0 && loss <= 1, "loss is a share");
  } catch (const Error&) {
    return std::nullopt;
  }
  return check;
}

}  // namespace

std::vector<std::string> seeds() {
  std::string packets, rows, gateway, matrix, frames, clocked, links = "t,tx,rx,rss\n";
  for (int slot = 0; slot < 18; ++slot) {
    const int place = slot / 4 % 2;
    const int channel = place == 0 ? 26 : 11;
    packets += fmt::format("({}, {}, -60, 127, -17, -66, {})\r\n", slot, slot % 4 + 1, channel);
    rows += fmt::format("{};-60;-61;-45;-70;23;59;59\n", slot % 4);
    clocked +=
        fmt::format("09:00:0{} X {} {} {} -47\n", slot / 4, slot % 2, slot % 2 * -61, slot % 2 * 61 - 61);
    links += fmt::format("0.{:02},{},{},-60\n", slot, slot % 4 + 1, slot / 4 + 1);
    gateway += fmt::format("alarm: 0, 1, 4, {}, {}, 0, 9, 9, -60, 1, -62, -63, 2.8, 1466021911.{:02}\n",
                           place, slot % 4 + 1, slot);
    for (int link = 0; link < 24 && slot < 4; ++link)
      matrix += link < 23 ? "-60 " : fmt::format("127 {}\n", 630 * slot);
    append_frame({static_cast<uint16_t>(slot), slot % 4 + 1, channel, 4, {-60, -61, -62, -63}},
                 Framing::kPlain, frames);
  }
  std::string utf16 = "\xFF\xFE";
  for (const char letter : rows) utf16 += {letter, '\0'};
  const std::string record =
      std::string{1, static_cast<char>(frames.size()), 0, 0, 0, 0, 0, 0, 0, 0} + frames;
  return {"\1" + packets,
          "\2" + rows,
          "\3" + utf16,
          "\3" + clocked,
          "\3" + links,
          "\1" + gateway,
          "\1" + matrix,
          "\2" + matrix,
          "\1" + frames,
          "\x82" + record + record,
          "\1" + as_recording(record + record)};
}

void test_input(std::string_view input) {
  const unsigned mode = take_byte(input);
  const Site site = choose_site(mode);
  const std::string bytes = (mode & kWrap) != 0 ? as_recording(input) : std::string(input);
  require(decode(bytes, site, 1 << 16) == decode(bytes, site, 13), "how the bytes are split changes nothing");
}

}  // namespace rftrack::fuzz
