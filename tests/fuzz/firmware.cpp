// The firmware's settings commands, against flash that is kept in memory. The input is a list of pieces: a
// type, a size and that many bytes. Type 0 goes to the dongle as it is, and the others as sealed frames.
#include <algorithm>
#include <array>
#include <cstring>

#include "fuzz/fuzz.h"

extern "C" {
#include "firmware/core/commands.h"
#include "firmware/core/network.h"
#include "firmware/core/settings.h"
#include "firmware/core/stream.h"
#include "firmware/hal.h"
}

using rftrack::fuzz::require;

namespace {

std::array<std::array<uint8_t, 256>, 2> flash;
int replies = 0;

void check_settings_in_force() {
  if (settings.role == RFT_ROLE_NONE) return;
  require(settings.node_count >= RFT_MIN_NODES && settings.node_count <= RFT_MAX_NODES &&
              settings.node_id <= settings.node_count,
          "the id has a slot");
  require(settings.channel_count >= 1 && settings.channel_count <= RFT_MAX_CHANNELS, "there are channels");
  for (int place = 0; place < settings.channel_count; ++place) {
    require(settings.channels[place] >= RFT_FIRST_CHANNEL && settings.channels[place] <= RFT_LAST_CHANNEL,
            "channels are in the band");
  }
  require(rft_get16(settings.slot_us) >= rft_min_slot_us(settings.node_count), "a frame fits its slot");
  require(settings.power_half_dbm <= RFT_MAX_POWER_HALF_DBM, "power is within the limit");
}

}  // namespace

// What the commands need of the rest of the firmware.
uint32_t stream_dropped_frames;
uint32_t network_radio_faults;
uint8_t stream_frame[RFT_MAX_FRAME_SIZE];

uint8_t network_state() {
  return RFT_STATE_SEARCHING;
}

void network_start() {
  check_settings_in_force();
}

void stream_message(uint8_t type, uint8_t body_size) {
  require(type == RFT_TYPE_REPLY && body_size == sizeof(RftReply), "a command gets a reply");
  ++replies;
}

void hal_read_serial_number(uint8_t* serial) {
  std::fill_n(serial, RFT_SERIAL_SIZE, 1);
}

void hal_flash_read(uint8_t page, uint8_t* bytes, uint8_t size) {
  std::copy_n(flash.at(page).begin(), size, bytes);
}

void hal_flash_erase(uint8_t page) {
  flash.at(page).fill(0xFF);
}

void hal_flash_write(uint8_t page, uint8_t offset, const uint8_t* bytes, uint8_t size) {
  for (int at = 0; at < size; ++at) flash.at(page).at(offset + at) &= bytes[at];
}

namespace rftrack::fuzz {

std::vector<std::string> seeds() {
  const RftCommand command{
      7, {RFT_SETTINGS_VERSION, RFT_ROLE_NODE, 3, 20, {1}, {0x54, 0x0B}, 0, 9, 0, 2, {26, 11}}};
  const std::string set = std::string{static_cast<char>(RFT_TYPE_SET_SETTINGS), sizeof command} +
                          std::string(reinterpret_cast<const char*>(&command), sizeof command);
  return {set + set, "\x81\x01\x07", std::string("\0\4ATZ\r", 6) + set};
}

void test_input(std::string_view input) {
  commands_take_byte(0);
  for (auto& page : flash) page.fill(0xFF);
  settings_load();
  while (!input.empty()) {
    const unsigned type = take_byte(input);
    const size_t size = take_byte(input) % (RFT_MAX_BODY_SIZE + 1);
    const std::string_view body = input.substr(0, size);
    input.remove_prefix(body.size());
    if (type == 0) {
      for (const char byte : body) commands_take_byte(byte);
      continue;
    }
    uint8_t frame[RFT_MAX_FRAME_SIZE] = {};
    std::copy(body.begin(), body.end(), frame + RFT_FRAME_BODY_AT);
    commands_take_byte(0);
    replies = 0;
    std::for_each_n(frame, rft_frame_seal(frame, type, body.size()), commands_take_byte);
    require(replies == (type >= 0x80 && !body.empty() ? 1 : 0),
            "each command is answered once, even after junk");
  }
  check_settings_in_force();
  const RftSettings in_force = settings;
  settings_load();
  require(std::memcmp(&in_force, &settings, sizeof settings) == 0, "the settings survive a restart");
}

}  // namespace rftrack::fuzz
