// The dongle's settings, and their two copies in flash.
#ifndef RFTRACK_FIRMWARE_CORE_SETTINGS_H
#define RFTRACK_FIRMWARE_CORE_SETTINGS_H

#include "proto/frames.h"

/// Those in force; all zero if flash holds none.
extern RFT_RAM RftSettings settings;

void settings_load(void);

/// Checks, stores and adopts new settings, and returns an RftResult. If that fails, or the power does, the
/// old ones stay.
uint8_t settings_save(const RFT_RAM RftSettings* wanted);

#endif
