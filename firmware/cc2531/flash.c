#include "firmware/cc2531/registers.h"
#include "firmware/hal.h"
#include "proto/settings_record.h"

#define FCTL_BUSY 0x80
#define FCTL_CACHE_MODE 0x0C
#define FCTL_WRITE 0x02
#define FCTL_ERASE 0x01
#define FWDATA_AT 0x6273

#define DMA_CHANNEL_0 0x01
#define DMA_BYTES_ON_FLASH_TRIGGER 0x12
#define DMA_STEP_SOURCE_HIGH_PRIORITY 0x42

#define TIME_OUT_US 30000U  // An erase takes 20 ms.

static uint16_t page_address(uint8_t page) {
  return RFT_SETTINGS_ADDRESS + page * RFT_FLASH_PAGE_SIZE;
}

static void run(uint8_t operation, uint16_t address) {
  const uint16_t word = address / RFT_FLASH_WORD_SIZE;
  FADDRL = (uint8_t)word;
  FADDRH = (uint8_t)(word >> 8);
  const uint16_t start_us = hal_now_us();
  FCTL = (FCTL & FCTL_CACHE_MODE) | operation;
  while ((FCTL & FCTL_BUSY) && (uint16_t)(hal_now_us() - start_us) < TIME_OUT_US) {
  }
}

void hal_flash_read(uint8_t page, RFT_RAM uint8_t* bytes, uint8_t size) {
  for (uint16_t address = page_address(page); size != 0; --size) *bytes++ = *FLASH_AT(address++);
}

void hal_flash_erase(uint8_t page) {
  run(FCTL_ERASE, page_address(page));
}

// The processor cannot feed the flash that it runs from, so DMA does.
void hal_flash_write(uint8_t page, uint8_t offset, const RFT_RAM uint8_t* bytes, uint8_t size) {
  static volatile RFT_RAM uint8_t descriptor[8];
  descriptor[0] = (uint8_t)(ADDRESS_OF(bytes) >> 8);
  descriptor[1] = (uint8_t)ADDRESS_OF(bytes);
  descriptor[2] = FWDATA_AT >> 8;
  descriptor[3] = FWDATA_AT & 0xFF;
  descriptor[4] = 0;
  descriptor[5] = size;
  descriptor[6] = DMA_BYTES_ON_FLASH_TRIGGER;
  descriptor[7] = DMA_STEP_SOURCE_HIGH_PRIORITY;
  DMA0CFGH = (uint8_t)(ADDRESS_OF(descriptor) >> 8);
  DMA0CFGL = (uint8_t)ADDRESS_OF(descriptor);
  // The channel needs 9 clocks to arm; `run` takes many more before it starts the write.
  DMAARM = DMA_CHANNEL_0;
  run(FCTL_WRITE, page_address(page) + offset);
}
