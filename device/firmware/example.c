/* Example firmware: verifies the update against the factory's pin, then runs it on the console. */
#include "board.h"

static int32_t read_byte(void *context) {
    (void)context;
    return console_read();
}

static bool write_bytes(void *context, const uint8_t *bytes, size_t length) {
    (void)context;
    return console_write(bytes, length);
}

static void log_failure(const char *what, const pcc_report *report) {
    char reason[PCC_REASON_BYTES];
    const char *parts[] = {what, ": ", pcc_reason(report, reason, sizeof reason), " [", report->code, "]\n"};
    for (size_t part = 0; part < sizeof parts / sizeof *parts; part++)
        log_text(parts[part]);
}

int main(void) {
    if (!pcc_set_heap(heap_start, (size_t)(heap_end - heap_start)))
        return PCC_WRONG_CALL;
    /* The length is as untrusted as the bytes. */
    if (update.length > UPDATE_CAPACITY)
        return PCC_REJECTED;

    pcc_program *program;
    pcc_report report;
    pcc_result result = pcc_verify(update.bytes, update.length, &factory_pin, SIZE_MAX, &program, &report);
    if (result != PCC_OK) {
        log_failure("not accepted", &report);
        return result;
    }
    log_text("accepted\n");

    const pcc_limits limits = {.steps = 100000000};
    const pcc_host host = {.read = read_byte, .write = write_bytes};
    result = pcc_run(program, NULL, 0, &limits, &host, &report);
    if (result != PCC_OK)
        log_failure("stopped", &report);
    pcc_free(program);
    return result;
}
