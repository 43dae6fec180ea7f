#include "peripherals.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_CLEAR REGISTER(0x4000400c)
#define UART_DIVISOR REGISTER(0x40004010)
#define SYSTICK_CONTROL REGISTER(0xe000e010)
#define SYSTICK_RELOAD REGISTER(0xe000e014)
#define INTERRUPT_ENABLE REGISTER(0xe000e100)
#define RESET_CONTROL REGISTER(0xe000ed0c)

enum { CLOCK_HZ = 25000000, BAUD = 115200 };
enum { UART_SEND = 1, UART_RECEIVE = 2, UART_RECEIVE_INTERRUPT = 8 };
enum { SYSTICK_ON_WITH_INTERRUPT = 7, UART_INTERRUPT_LINE = 1, REQUEST_RESET = 0x05fa0004 };

volatile uint32_t timer_ticks;

void on_timer(void) {
    timer_ticks++;
}

/* It only wakes the processor. The emulated UART holds the sender back until a byte is read. */
void on_uart(void) {
    UART_CLEAR = UART_RECEIVE;
}

void start_peripherals(void) {
    UART_DIVISOR = CLOCK_HZ / BAUD;
    UART_CONTROL = UART_SEND | UART_RECEIVE | UART_RECEIVE_INTERRUPT;
    INTERRUPT_ENABLE = UART_INTERRUPT_LINE;
    SYSTICK_RELOAD = CLOCK_HZ / TICKS_PER_SECOND - 1;
    SYSTICK_CONTROL = SYSTICK_ON_WITH_INTERRUPT;
}

void await_event(uint32_t seen) {
    __asm__ volatile("cpsid i" ::: "memory");
    if (timer_ticks == seen && !(UART_STATE & UART_RECEIVE))
        __asm__ volatile("wfi");
    __asm__ volatile("cpsie i" ::: "memory");
}

int32_t uart_read(void) {
    return UART_STATE & UART_RECEIVE ? (uint8_t)UART_DATA : -1;
}

void uart_text(const char *text) {
    for (; *text; text++) {
        while (UART_STATE & UART_SEND) {}
        UART_DATA = (uint8_t)*text;
    }
}

void uart_number(int32_t number) {
    char text[12] = {0}, *first = text + sizeof text - 1;
    uint32_t rest = number < 0 ? 0 - (uint32_t)number : (uint32_t)number;
    do
        *--first = (char)('0' + rest % 10);
    while (rest /= 10);
    if (number < 0)
        *--first = '-';
    uart_text(first);
}

bool flash_erase(void *context, uint32_t offset, uint32_t length) {
    (void)context;
    if (offset % SECTOR_BYTES || length % SECTOR_BYTES)
        return false;
    while (length--)
        update_flash[offset++] = 0xff;
    return true;
}

bool flash_write(void *context, uint32_t offset, const uint8_t *bytes, size_t length) {
    (void)context;
    while (length--)
        update_flash[offset++] &= *bytes++;
    return true;
}

_Noreturn void restart(void) {
    RESET_CONTROL = REQUEST_RESET;
    for (;;) {}
}
