/* Firmware for the figures. WHAT names the function that it is made of. */
#include "board.h"
#include "peripherals.h"

enum { HEAP_STEP = 64 };

pcc_result verify(void) {
    pcc_program *program;
    return pcc_verify(update.bytes, update.length, &factory_pin, SIZE_MAX, &program, NULL);
}

pcc_result load(void) {
    pcc_module *module;
    return pcc_module_new(update.bytes, update.length, &factory_pin, NULL, &module, NULL);
}

static bool write_bytes(void *context, const uint8_t *bytes, size_t length) {
    (void)context;
    return console_write(bytes, length);
}

static pcc_result load_and_run(const pcc_host *host) {
    pcc_module *module;
    pcc_result result = pcc_module_new(update.bytes, update.length, &factory_pin, NULL, &module, NULL);
    start_stopwatch();
    return result == PCC_OK ? pcc_module_run(module, NULL, host, NULL) : result;
}

pcc_result run(void) {
    return load_and_run(NULL);
}

pcc_result run_on_console(void) {
    return load_and_run(&(pcc_host){.write = write_bytes});
}

pcc_result verify_signatures_too(void) {
    pcc_signed found;
    const pcc_trust trust = {.keys = &auditor_key, .key_count = 1, .name = "module"};
    return pcc_verify_update(update.bytes, update.length, &trust, &found, NULL) == PCC_OK ? verify() : PCC_REJECTED;
}

#ifdef WITH_GLUE
#include "thermostat.h"

PCC_DECLARE_MODULE(thermostat);

int16_t read_temperature(void) {
    return 180;
}

void set_heater(bool on) {
    (void)on;
}

pcc_result load_and_call(void) {
    /* pcc_set_heap has forgotten them. */
    thermostat_binding.module = NULL;
    thermostat_binding.instance = NULL;
    pcc_result result = thermostat_load(update.bytes, update.length, &factory_pin, NULL, NULL);
    struct status status;
    set_target("210", 3);
    get_status(&status);
    start_stopwatch();
    tick();
    return result == PCC_OK && thermostat_fault() ? PCC_LIMIT : result;
}
#endif

/* Halves its way to the least heap that suffices, where each that does not must end in a limit. It logs that heap,
 * the stack, and the stopwatch's counts for the first run. */
int main(void) {
    size_t too_little = 0, enough = (size_t)(heap_end - heap_start);
    pcc_result result = pcc_set_heap(heap_start, enough) ? WHAT() : PCC_LIMIT;
    uint32_t counts = stopwatch();
    while (SEARCH && result == PCC_OK && enough - too_little > HEAP_STEP) {
        size_t heap = (too_little + enough) / 2 / 8 * 8;
        pcc_result tried = pcc_set_heap(heap_start, heap) ? WHAT() : PCC_LIMIT;
        *(tried == PCC_LIMIT ? &too_little : &enough) = heap;
        result = tried == PCC_LIMIT ? PCC_OK : tried;
    }
    const size_t figures[] = {enough, stack_peak(), counts};
    for (size_t at = 0; at < 3; at++) {
        log_number(figures[at]);
        log_text(" ");
    }
    return result;
}
