/* The timer, the UART and the flash of the board. */
#ifndef PERIPHERALS_H
#define PERIPHERALS_H

#include "pcc.h"

enum { TICKS_PER_SECOND = 100, SECTOR_BYTES = 4096 };

void start_peripherals(void);

/* Counts the timer's interrupts. */
extern volatile uint32_t timer_ticks;

/* Sleeps until a byte has come or timer_ticks is no longer `seen`. */
void await_event(uint32_t seen);

/* The next byte, or -1 if none has come. */
int32_t uart_read(void);
void uart_text(const char *text);
void uart_number(int32_t number);

/* Memory that keeps its contents over a reset, with the ways of NOR flash: a write can only clear bits. */
extern uint8_t update_flash[];
bool flash_erase(void *context, uint32_t offset, uint32_t length);
bool flash_write(void *context, uint32_t offset, const uint8_t *bytes, size_t length);

/* Written once, by the factory. */
extern const pcc_key auditor_key;

_Noreturn void restart(void);

#endif
