/* Runs firmware.c's tests, with an operating system or on the board. */
void test_modules(void), test_full_heap(void);

#if __STDC_HOSTED__
#include <stdio.h>
#include <stdlib.h>

_Noreturn void fail(int line) {
    fprintf(stderr, "firmware.c:%d: failed\n", line);
    exit(1);
}

int main(void) {
    test_modules();
    return 0;
}
#else
#include "board.h"

_Noreturn void fail(int line) {
    log_text("firmware.c:");
    log_number((uint32_t)line);
    log_text(": failed\n");
    power_off(1);
}

int main(void) {
    pcc_set_heap(heap_start, (size_t)(heap_end - heap_start));
    test_modules();
    test_full_heap();
    return 0;
}
#endif
