#include "firmware/cc2531/chip.h"
#include "firmware/core/dongle.h"

int main(void) {
  board_start();
  radio_start();
  dongle_start();
  for (;;) {
    board_feed_watchdog();
    dongle_poll();
  }
}
