// The chip's registers. SDCC's header gives their addresses. Other compilers get the bare names, which is
// enough for their warnings and for clang-tidy.
#ifndef RFTRACK_FIRMWARE_CC2531_REGISTERS_H
#define RFTRACK_FIRMWARE_CC2531_REGISTERS_H

#include <stdint.h>

#ifdef __SDCC

#include <cc2530.h>

#define HANDLES(vector) __interrupt(vector)
#define XDATA_AT(address) ((volatile __xdata uint8_t*)(address))
#define FLASH_AT(address) ((volatile const __code uint8_t*)(address))
#define ADDRESS_OF(pointer) ((uint16_t)(pointer))

#else

extern volatile uint8_t AGCCTRL1, CLKCONCMD, CLKCONSTA, DMA0CFGH, DMA0CFGL, DMAARM, EA, FADDRH, FADDRL, FCTL,
    FIFOPCTRL, FREQCTRL, FRMCTRL0, FRMCTRL1, FRMFILT0, FSCAL1, FSMSTAT1, IEN2, P0DIR, P0_0, P1DIR, P1_0, P1_1,
    RFD, RFERRF, RFIRQF0, RFIRQF1, RFIRQM0, RFST, RXFIFOCNT, S1CON, SRCMATCH, T1CNTH, T1CNTL, T1CTL,
    TXFILTCFG, TXPOWER, USBCTRL, WDCTL;
extern volatile uint8_t address_space[];

#define HANDLES(vector)
#define XDATA_AT(address) (address_space + (address))
#define FLASH_AT(address) (address_space + (address))
#define ADDRESS_OF(pointer) ((uint16_t)(uintptr_t)(pointer))

#endif

#endif
