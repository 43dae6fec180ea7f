/* Firmware that only verifies. It tries ever larger heaps, each of which must end in a limit until one suffices, and
 * logs the bytes of that heap and of the stack. */
#include "board.h"

enum { HEAP_STEP = 256 };

int main(void) {
    pcc_program *program;
    pcc_report report;
    pcc_result result = PCC_LIMIT;
    size_t heap = 0;
    while (result == PCC_LIMIT && heap + HEAP_STEP <= (size_t)(heap_end - heap_start)) {
        heap += HEAP_STEP;
        if (pcc_set_heap(heap_start, heap))
            result = pcc_verify(update.bytes, update.length, &factory_pin, SIZE_MAX, &program, &report);
    }
    log_number(heap);
    log_text(" ");
    log_number(stack_peak());
    return result;
}
