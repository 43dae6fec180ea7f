#include "board.h"

extern uint32_t stack_bottom[], stack_top[], data_start[], data_end[], data_image[], bss_end[];
int main(void);

enum { SYS_OPEN = 0x01, SYS_WRITE0 = 0x04, SYS_WRITE = 0x05, SYS_READ = 0x06, SYS_EXIT_EXTENDED = 0x20 };
enum { MODE_READ = 0, MODE_WRITE = 4, APPLICATION_EXIT = 0x20026, STATUS_CRASHED = 99 };
enum { STACK_PAINT = 0x5afe57ac };

static uint32_t input, output;

static uint32_t semihost(uint32_t operation, const void *arguments) {
    register uint32_t r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = arguments;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static uint32_t open_console(uint32_t mode) {
    return semihost(SYS_OPEN, (uintptr_t[]){(uintptr_t) ":tt", mode, 3});
}

/* SYS_READ and SYS_WRITE give the number of bytes that they did not move. */
int32_t console_read(void) {
    uint8_t byte = 0;
    return semihost(SYS_READ, (uintptr_t[]){input, (uintptr_t)&byte, 1}) == 0 ? byte : -1;
}

bool console_write(const uint8_t *bytes, size_t length) {
    return semihost(SYS_WRITE, (uintptr_t[]){output, (uintptr_t)bytes, length}) == 0;
}

void log_text(const char *text) {
    semihost(SYS_WRITE0, text);
}

void log_number(uint32_t number) {
    if (number >= 10)
        log_number(number / 10);
    log_text((char[]){(char)('0' + number % 10), '\0'});
}

size_t stack_peak(void) {
    const uint32_t *word = stack_bottom;
    while (*word == STACK_PAINT)
        word++;
    return (uintptr_t)stack_top - (uintptr_t)word;
}

static volatile struct { uint32_t control, value, reload; } *const timer = (void *)0x40000000;

void start_stopwatch(void) {
    timer->reload = timer->value = UINT32_MAX;
    timer->control = 1;
}

uint32_t stopwatch(void) {
    return UINT32_MAX - timer->value;
}

_Noreturn void power_off(int32_t status) {
    for (;;)
        semihost(SYS_EXIT_EXTENDED, (int32_t[]){APPLICATION_EXIT, status});
}

/* For libpcc.a, and for the processor's faults. */
_Noreturn void abort(void) {
    log_text("crashed\n");
    power_off(STATUS_CRASHED);
}

_Noreturn void reset(void) {
    uint32_t *in_use;
    __asm__("mov %0, sp" : "=r"(in_use));
    for (volatile uint32_t *word = stack_bottom; word < in_use; word++)
        *word = STACK_PAINT;
    for (uint32_t *word = data_start; word < bss_end; word++)
        *word = word < data_end ? data_image[word - data_start] : 0;
    input = open_console(MODE_READ);
    output = open_console(MODE_WRITE);

    int status = main();
    if (stack_bottom[0] != STACK_PAINT)
        abort();
    power_off(status);
}

/* Only firmware that links peripherals.c has interrupts. */
__attribute__((weak)) void on_timer(void), on_uart(void);

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*nmi)(void), (*hard_fault)(void), (*unused[11])(void), (*timer)(void), (*uart)(void);
} vectors = {stack_top, reset, abort, abort, {0}, on_timer, on_uart};
