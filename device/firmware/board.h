/* The board: QEMU's mps2-an386, a Cortex-M4, with its console on semihosting. */
#ifndef BOARD_H
#define BOARD_H

#include "pcc.h"

/* Two parts of flash, which link.ld places. The pin is written once, by the factory. Anyone may write the update. */
extern const pcc_pin factory_pin;
extern const struct {
    uint32_t length;
    uint8_t bytes[];
} update;
enum { UPDATE_CAPACITY = 1 << 20 };

/* The RAM that the stack and the static variables leave. */
extern uint8_t heap_start[], heap_end[];

/* The next byte from the console, or -1 at its end. */
int32_t console_read(void);
bool console_write(const uint8_t *bytes, size_t length);

/* The firmware's own messages, which go to the emulator's standard error. */
void log_text(const char *text);
void log_number(uint32_t number);

/* The most bytes of stack used so far. */
size_t stack_peak(void);

/* It counts at 25 MHz. */
void start_stopwatch(void);
uint32_t stopwatch(void);

/* Ends the emulator with this status, as returning from main does. */
_Noreturn void power_off(int32_t status);

#endif
