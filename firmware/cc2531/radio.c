#include "firmware/cc2531/chip.h"
#include "firmware/hal.h"

// Strobes, written to RFST.
#define STROBE_RECEIVE 0xE3
#define STROBE_SEND 0xE9
#define STROBE_FLUSH_RX 0xED
#define STROBE_FLUSH_TX 0xEE
#define STROBE_OFF 0xEF

#define FSMSTAT1_FIFO 0x80
#define FSMSTAT1_FIFOP 0x40
#define RFIRQF0_FRAME_RECEIVED 0x40
#define RFIRQF1_FRAME_SENT 0x02
#define IEN2_RADIO 0x01
// No lock, and an overflow or underflow of either FIFO. Hopping and sending abort receptions, which is no
// fault: both flush what is left.
#define RFERRF_FAULTS 0x3D

#define CRC_SIZE 2  // On reception, the signal strength and a status byte take its place.
#define STATUS_CRC_GOOD 0x80
#define RSSI_OFFSET_DB 73

static volatile uint8_t frame_end_low;
static volatile uint8_t frame_end_high;
static volatile bool frame_end_known;

// Notes the time, which the main loop would see too late. It calls nothing, as locals are not reentrant.
void radio_interrupt(void) HANDLES(RF_VECTOR) {
  frame_end_low = T1CNTL;
  frame_end_high = T1CNTH;
  frame_end_known = true;
  S1CON = 0;
  RFIRQF0 = (uint8_t)~RFIRQF0_FRAME_RECEIVED;  // A written 0 clears a flag and a 1 leaves it.
}

void radio_start(void) {
  // The values that TI recommends over those at reset.
  AGCCTRL1 = 0x15;
  TXFILTCFG = 0x09;
  FSCAL1 = 0x00;

  FRMFILT0 = 0x0C;  // No address filter: our frames have no IEEE 802.15.4 header.
  SRCMATCH = 0x00;
  FRMCTRL0 = 0x40;  // CRC by hardware, and no acknowledgements.
  FRMCTRL1 = 0x01;  // Listen again after sending.
  FIFOPCTRL = 127;  // FIFOP rises only for a whole frame.
  RFIRQM0 = RFIRQF0_FRAME_RECEIVED;
  IEN2 |= IEN2_RADIO;
}

void hal_radio_set_power(int8_t half_dbm) {
  // What TXPOWER gives from 0x05 to 0xF5, in steps of 0x10.
  static const int8_t steps_half_dbm[16] = {-44, -40, -36, -32, -28, -24, -20, -16,
                                            -12, -8,  -6,  -3,  -1,  2,   5,   9};
  uint8_t step = 15;
  while (step != 0 && steps_half_dbm[step] > half_dbm) --step;
  TXPOWER = (uint8_t)(step << 4 | 0x05);
}

static void flush_received(void) {
  RFST = STROBE_FLUSH_RX;
  RFST = STROBE_FLUSH_RX;  // It takes two to leave an overflow.
  frame_end_known = false;
}

void hal_radio_off(void) {
  RFST = STROBE_OFF;
}

void hal_radio_tune(uint8_t channel) {
  RFST = STROBE_OFF;  // A new frequency takes effect only when the receiver starts.
  FREQCTRL = (uint8_t)(11 + 5 * (channel - RFT_FIRST_CHANNEL));
  flush_received();
  RFERRF = 0;
  RFST = STROBE_RECEIVE;
}

bool hal_radio_faulted(void) {
  const bool overflowed = (FSMSTAT1 & (FSMSTAT1_FIFO | FSMSTAT1_FIFOP)) == FSMSTAT1_FIFOP;
  return overflowed || (RFERRF & RFERRF_FAULTS) != 0;
}

static uint16_t take_frame_end_us(void) {
  EA = 0;
  const bool known = frame_end_known;
  const uint16_t end_us = (uint16_t)((uint16_t)frame_end_high << 8 | frame_end_low);
  frame_end_known = false;
  EA = 1;
  return known ? end_us : hal_now_us();
}

bool hal_radio_receive(RFT_RAM HalReception* reception) {
  if (!(FSMSTAT1 & FSMSTAT1_FIFOP)) return false;
  // Each read of RFD takes a byte from the FIFO, so each stands alone in its statement.
  const uint8_t length = RFD;
  if (length <= CRC_SIZE || length > HAL_MAX_AIR_FRAME_SIZE + CRC_SIZE || length > RXFIFOCNT) {
    flush_received();
    RFST = STROBE_RECEIVE;
    return false;
  }
  reception->size = length - CRC_SIZE;
  RFT_RAM uint8_t* byte = reception->bytes;
  for (uint8_t left = length - CRC_SIZE; left != 0; --left) *byte++ = RFD;
  const int8_t rssi = (int8_t)RFD;
  const uint8_t status = RFD;

  // If a second frame is whole already, the time noted is that frame's, and this one has none.
  if (FSMSTAT1 & FSMSTAT1_FIFOP) return false;
  reception->end_us = take_frame_end_us();
  reception->rss_dbm = (int8_t)(rssi < INT8_MIN + RSSI_OFFSET_DB ? INT8_MIN : rssi - RSSI_OFFSET_DB);
  return (status & STATUS_CRC_GOOD) != 0;
}

void hal_radio_load(const RFT_RAM uint8_t* bytes, uint8_t size) {
  RFST = STROBE_FLUSH_TX;
  RFD = size + CRC_SIZE;
  for (uint8_t left = size; left != 0; --left) RFD = *bytes++;
}

void hal_radio_send(void) {
  RFIRQF1 = (uint8_t)~RFIRQF1_FRAME_SENT;
  RFST = STROBE_SEND;
  // Sending cuts short any frame that is coming in. Left in the FIFO, its start would spoil the next frame.
  if (RXFIFOCNT != 0) flush_received();
}

bool hal_radio_has_sent(void) {
  return (RFIRQF1 & RFIRQF1_FRAME_SENT) != 0;
}
