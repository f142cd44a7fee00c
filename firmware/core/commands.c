#include "firmware/core/commands.h"

#include "firmware/core/network.h"
#include "firmware/core/settings.h"
#include "firmware/core/stream.h"
#include "firmware/hal.h"

#define FROM_HOST 0x80  // Set in the type of every command.

static RFT_RAM RftReader reader;
#define COMMAND ((const RFT_RAM RftCommand*)(reader.frame + RFT_FRAME_BODY_AT))

static void fill_status(RFT_RAM RftStatus* status) {
  status->state = network_state();
  rft_put32(status->dropped_frames, stream_dropped_frames);
  rft_put32(status->radio_faults, network_radio_faults);
  status->settings = settings;
}

static uint8_t carry_out(uint8_t type, uint8_t body_size) {
  if (type == RFT_TYPE_GET_SETTINGS) return RFT_RESULT_OK;
  if (type != RFT_TYPE_SET_SETTINGS) return RFT_RESULT_UNKNOWN_COMMAND;
  if (body_size < sizeof(RftCommand)) return RFT_RESULT_INVALID_SETTINGS;
  const uint8_t result = settings_save(&COMMAND->settings);
  // Even a failed write has stopped the processor for many slots.
  if (result == RFT_RESULT_OK || result == RFT_RESULT_FLASH_FAILED) network_start();
  return result;
}

void commands_take_byte(uint8_t byte) {
  if (rft_reader_push(&reader, byte) != RFT_READ_FRAME) return;
  const uint8_t type = reader.frame[RFT_FRAME_TYPE_AT];
  const uint8_t body_size = reader.frame[RFT_FRAME_BODY_SIZE_AT];
  if (!(type & FROM_HOST) || body_size == 0) return;

  const uint8_t result = carry_out(type, body_size);
  RFT_RAM RftReply* const reply = (RFT_RAM RftReply*)STREAM_BODY;
  reply->token = COMMAND->token;
  reply->result = result;
  reply->release[0] = RELEASE_MAJOR;
  reply->release[1] = RELEASE_MINOR;
  reply->release[2] = RELEASE_PATCH;
  hal_read_serial_number(reply->serial);
  fill_status(&reply->status);
  stream_message(RFT_TYPE_REPLY, sizeof(RftReply));
}

void commands_send_status(void) {
  fill_status((RFT_RAM RftStatus*)STREAM_BODY);
  stream_message(RFT_TYPE_STATUS, sizeof(RftStatus));
}
