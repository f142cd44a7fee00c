#include "service/provisioning/dongle_port.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>
#include <optional>

namespace rftrack {
namespace {

using namespace std::chrono_literals;

constexpr int kAnyBaud = 38400;  // USB ignores it.
// Both commands are safe to repeat. A dongle answers within 50 ms, unless the command or reply was lost.
constexpr int kTries = 8;
constexpr auto kReplyTimeout = 500ms;

std::optional<RftReply> await_reply(SerialPort& port, RftReader& reader, uint8_t token) {
  const auto deadline = std::chrono::steady_clock::now() + kReplyTimeout;
  std::array<uint8_t, 4096> buffer{};
  while (std::chrono::steady_clock::now() < deadline) {
    for (const uint8_t byte : std::span(buffer).first(port.read(buffer, 50ms))) {
      const uint8_t outcome = rft_reader_push(&reader, byte);
      if (outcome != RFT_READ_FRAME || reader.frame[RFT_FRAME_TYPE_AT] != RFT_TYPE_REPLY) continue;
      if (reader.frame[RFT_FRAME_BODY_SIZE_AT] < sizeof(RftReply)) continue;
      RftReply reply;
      std::memcpy(&reply, reader.frame + RFT_FRAME_BODY_AT, sizeof reply);
      if (reply.token == token) return reply;
    }
  }
  return std::nullopt;
}

const char* refusal(uint8_t result) {
  switch (result) {
    case RFT_RESULT_FLASH_FAILED:
      return "could not write its flash, and keeps its old settings; try again, or use another dongle";
    case RFT_RESULT_INVALID_SETTINGS:
      return "refuses these settings, and keeps its old ones; flash the firmware of this release";
    default:
      return "has firmware of another release, which does not know this command; flash this release's";
  }
}

}  // namespace

// The token differs from run to run, so that a reply to an earlier one is not taken for ours.
DonglePort::DonglePort(const std::string& path) : port_(path, kAnyBaud), token_(::getpid()) {
  port_.discard_input();
}

RftReply DonglePort::read_settings() {
  return ask(RFT_TYPE_GET_SETTINGS, nullptr);
}

RftReply DonglePort::write_settings(const RftSettings& settings) {
  const RftReply reply = ask(RFT_TYPE_SET_SETTINGS, &settings);
  if (std::memcmp(&reply.status.settings, &settings, sizeof settings) != 0) {
    throw Error("{} holds other settings than it was given; try again", port_.path());
  }
  return reply;
}

RftReply DonglePort::ask(RftFrameType type, const RftSettings* settings) {
  const RftCommand command{++token_, settings != nullptr ? *settings : RftSettings{}};
  const size_t body_size = settings != nullptr ? sizeof command : sizeof command.token;
  std::array<uint8_t, RFT_MAX_FRAME_SIZE> frame{};
  std::memcpy(&frame[RFT_FRAME_BODY_AT], &command, body_size);
  const size_t size = rft_frame_seal(frame.data(), type, body_size);

  RftReader reader{};
  for (int attempt = 0; attempt < kTries; ++attempt) {
    port_.write(std::span(frame).first(size));
    const std::optional<RftReply> reply = await_reply(port_, reader, token_);
    if (!reply) continue;
    if (reply->result != RFT_RESULT_OK) throw Error("{} {}", port_.path(), refusal(reply->result));
    return *reply;
  }
  throw Error(
      "{} does not answer; flash it with rftrack's firmware (see docs/hardware.md), or name another device",
      port_.path());
}

std::vector<std::string> find_dongles() {
  std::vector<std::string> paths;
  std::error_code absent;  // The folder exists only while some serial device does.
  for (const auto& entry : std::filesystem::directory_iterator("/dev/serial/by-id", absent)) {
    if (entry.path().filename().string().starts_with("usb-rftrack_")) paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

std::string serial_number(const RftReply& reply) {
  std::string text;
  for (const uint8_t byte : reply.serial) text += fmt::format("{:02X}", byte);
  return text;
}

}  // namespace rftrack
