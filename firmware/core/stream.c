#include "firmware/core/stream.h"

#include "firmware/core/settings.h"
#include "firmware/usb/serial.h"

RFT_RAM uint32_t stream_dropped_frames;
RFT_RAM uint8_t stream_frame[RFT_MAX_FRAME_SIZE];

static uint8_t seal(uint8_t type, uint8_t body_size) {
  return rft_frame_seal(stream_frame, type, body_size);
}

static uint16_t counter_of(const RFT_RAM AirFrame* report) {
  return (uint16_t)(rft_get16(report->cycle) * settings.node_count + report->slot);
}

static void copy_rss(const RFT_RAM int8_t* rss_dbm, uint8_t at) {
  for (uint8_t left = settings.node_count; left != 0; --left) stream_frame[at++] = (uint8_t)*rss_dbm++;
}

static uint8_t build_native(const RFT_RAM AirFrame* report) {
  RFT_RAM RftMeasurement* const body = (RFT_RAM RftMeasurement*)STREAM_BODY;
  rft_put16(body->counter, counter_of(report));
  body->sender = report->slot + 1;
  body->channel = settings.channels[report->hop];
  copy_rss(report->body.rss_dbm, RFT_FRAME_BODY_AT + RFT_MEASUREMENT_HEADER_SIZE);
  return seal(RFT_TYPE_MEASUREMENT, RFT_MEASUREMENT_HEADER_SIZE + settings.node_count);
}

static uint8_t build_classic(const RFT_RAM AirFrame* report) {
  const uint8_t size = rft_classic_size(settings.framing, settings.node_count);
  const uint8_t channel_at = rft_classic_channel_at(settings.framing, settings.node_count);
  rft_put16(stream_frame + RFT_CLASSIC_COUNTER_AT, counter_of(report));
  stream_frame[RFT_CLASSIC_SENDER_AT] = report->slot + 1;
  copy_rss(report->body.rss_dbm, RFT_CLASSIC_RSS_AT);
  stream_frame[channel_at] = settings.channels[report->hop];
  if (settings.framing == RFT_FRAMING_CLASSIC_SPARE) stream_frame[channel_at + 1] = 0;
  stream_frame[size - 2] = RFT_CLASSIC_END_0;
  stream_frame[size - 1] = RFT_CLASSIC_END_1;
  return size;
}

void stream_report(const RFT_RAM AirFrame* report) {
  // Leaving room for one more frame lets the status through that tells of the drops.
  if (usb_serial_room() < 2 * RFT_MAX_FRAME_SIZE) {
    ++stream_dropped_frames;
    return;
  }
  const uint8_t size = settings.framing == RFT_FRAMING_NATIVE ? build_native(report) : build_classic(report);
  usb_serial_write(stream_frame, size);
}

void stream_message(uint8_t type, uint8_t body_size) {
  usb_serial_write(stream_frame, seal(type, body_size));
}
