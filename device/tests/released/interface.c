/* Tests each promise of pcc.h. Arguments: the pin, bundle and a forgery of echo.wp; the pin and bundle of status.c. */
#include "pcc.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    uint8_t bytes[1 << 14];
    size_t length;
} buffer;

static const char *pin_text;
static pcc_pin pin;
static buffer echo, forged, status;
static pcc_report report;

static void load(buffer *into, const char *path) {
    FILE *file = fopen(path, "rb");
    assert(file);
    into->length = fread(into->bytes, 1, sizeof into->bytes, file);
    assert(feof(file));
    fclose(file);
}

static bool reports(const char *code, const char *part_of_reason) {
    char reason[PCC_REASON_BYTES];
    return strcmp(report.code, code) == 0 && strstr(pcc_reason(&report, reason, sizeof reason), part_of_reason);
}

typedef struct {
    const char *input;
    char output[4];
    size_t written;
} streams;

static int32_t read_byte(void *context) {
    streams *s = context;
    return *s->input == '#' ? PCC_INTERRUPT : *s->input ? *s->input++ : PCC_END_OF_INPUT;
}

static bool write_bytes(void *context, const uint8_t *bytes, size_t length) {
    streams *s = context;
    if (s->written + length >= sizeof s->output)
        return false;
    memcpy(s->output + s->written, bytes, length);
    s->written += length;
    return true;
}

static void test_pins(void) {
    char line[128];
    pcc_pin other;
    snprintf(line, sizeof line, "%s  echo\n", pin_text);
    assert(pcc_parse_pin(line, &other) && memcmp(&pin, &other, sizeof pin) == 0);
    line[strlen(pin_text)] = '0';
    assert(!pcc_parse_pin(line, &other));
    assert(!pcc_parse_pin("", &other) && !pcc_parse_pin("\xff", &other));
    assert(!pcc_parse_pin(NULL, &other) && !pcc_parse_pin(pin_text, NULL));
}

static void test_refusals(void) {
    pcc_program *program = (pcc_program *)&report;
    assert(pcc_verify(echo.bytes, echo.length, &(pcc_pin){{0}}, SIZE_MAX, &program, &report) == PCC_REJECTED);
    assert(!program && reports("pin-mismatch", pin_text));
    char small[5];
    assert(strcmp(pcc_reason(&report, small, sizeof small), "expe") == 0 && *pcc_reason(&report, small, 0) == '\0');

    assert(pcc_verify(forged.bytes, forged.length, &pin, SIZE_MAX, &program, &report) == PCC_REJECTED);
    assert(!program && report.statement == 4 && reports("effect-removed", "statement 4"));
    for (size_t length = 0; length < echo.length; length++)
        assert(pcc_verify(echo.bytes, length, &pin, SIZE_MAX, &program, NULL) == PCC_REJECTED);

    assert(pcc_verify(NULL, 1, &pin, SIZE_MAX, &program, &report) == PCC_WRONG_CALL && reports("usage", "NULL"));
    assert(pcc_verify(echo.bytes, echo.length, NULL, SIZE_MAX, &program, NULL) == PCC_WRONG_CALL);
    assert(pcc_verify(echo.bytes, echo.length, &pin, SIZE_MAX, NULL, NULL) == PCC_WRONG_CALL);
    assert(pcc_run(NULL, NULL, 0, NULL, NULL, NULL) == PCC_WRONG_CALL);
    pcc_free(NULL);
}

static void test_memory_budget(void) {
    pcc_program *program;
    assert(pcc_verify(echo.bytes, echo.length, &pin, SIZE_MAX, &program, &report) == PCC_OK);
    pcc_free(program);
    size_t peak = report.peak_memory;
    assert(pcc_verify(echo.bytes, echo.length, &pin, peak - 1, &program, &report) == PCC_LIMIT);
    assert(!program && reports("memory-limit", "budget"));
    assert(pcc_verify(echo.bytes, echo.length, &pin, peak, &program, &report) == PCC_OK && report.code[0] == '\0');
    pcc_free(program);
}

static pcc_result run_echo(pcc_program *program, int64_t count, streams *s, pcc_limits limits) {
    const pcc_input inputs[] = {{"tag", -5}, {"count", count}};
    return pcc_run(program, inputs, 2, &limits, &(pcc_host){s, read_byte, write_bytes, NULL}, &report);
}

static void test_outputs(pcc_program *program) {
    pcc_value list, value;
    assert(!pcc_output(program, "done", &value));
    streams s = {.input = "hi"};
    assert(run_echo(program, 3, &s, (pcc_limits){0}) == PCC_OK && strcmp(s.output, "hi\xff") == 0);
    assert(report.steps == 19 && report.peak_cells == 3);
    assert(pcc_output(program, "done", &value) && value.kind == PCC_INTEGER && value.number == 3);
    assert(pcc_output(program, "list", &list) && list.kind == PCC_ADDRESS && list.number == 1);
    assert(pcc_cell(program, list.block, 0, &value) && value.kind == PCC_INTEGER && value.number == -5);
    assert(pcc_cell(program, list.block, 1, &value) && value.kind == PCC_NIL);
    assert(pcc_cell(program, list.block, 2, &value) && value.kind == PCC_DISPOSED);
    assert(!pcc_cell(program, list.block, 3, &value) && !pcc_cell(program, 1, 0, &value));
    assert(!pcc_output(program, "count", &value) && !pcc_output(program, NULL, &value));
}

static int32_t read_zero(void *context) {
    (void)context;
    return 0;
}

static void test_endings(pcc_program *program) {
    assert(run_echo(program, 9, &(streams){.input = "a#"}, (pcc_limits){0}) == PCC_INTERRUPTED);
    assert(run_echo(program, 9, &(streams){.input = "too long"}, (pcc_limits){0}) == PCC_INTERRUPTED);
    assert(!pcc_output(program, "done", &(pcc_value){0}));
    assert(run_echo(program, 0, NULL, (pcc_limits){.steps = 2}) == PCC_LIMIT && reports("steps", "limit"));
    assert(run_echo(program, 0, NULL, (pcc_limits){.cells = 2}) == PCC_LIMIT && reports("cells", "limit"));
    assert(run_echo(program, 0, NULL, (pcc_limits){.memory = 2}) == PCC_LIMIT && reports("memory", "limit"));

    const pcc_input inputs[] = {{"count", 1}, {"tag", 0}, {"tag", 1}};
    assert(pcc_run(program, inputs, 2, NULL, NULL, NULL) == PCC_OK);
    assert(pcc_run(program, inputs, 2, NULL, &(pcc_host){.read = read_zero}, &report) == PCC_ABORTED);
    assert(report.statement == 3 && reports("assertion", "failed"));
    assert(pcc_run(program, inputs, 1, NULL, NULL, &report) == PCC_WRONG_CALL && reports("usage", "`tag`"));
    assert(pcc_run(program, inputs, 3, NULL, NULL, &report) == PCC_WRONG_CALL && reports("usage", "twice"));
}

static void test_status(const char *text) {
    pcc_pin own;
    pcc_program *program;
    streams s = {0};
    assert(pcc_parse_pin(text, &own));
    assert(pcc_verify(status.bytes, status.length, &own, SIZE_MAX, &program, NULL) == PCC_OK);
    assert(pcc_run(program, NULL, 0, NULL, &(pcc_host){&s, NULL, NULL, write_bytes}, &report) == PCC_FAILED);
    assert(report.exit_status == 7 && reports("exit", "7") && strcmp(s.output, "!") == 0);
    pcc_free(program);
}

int main(int count, char **arguments) {
    assert(count == 6);
    pin_text = arguments[1];
    assert(pcc_parse_pin(pin_text, &pin));
    load(&echo, arguments[2]);
    load(&forged, arguments[3]);
    load(&status, arguments[5]);

    test_pins();
    test_refusals();
    test_memory_budget();
    test_status(arguments[4]);

    pcc_program *program;
    assert(pcc_verify(echo.bytes, echo.length, &pin, SIZE_MAX, &program, NULL) == PCC_OK);
    /* The bundle is not needed any more. */
    memset(&echo, 0, sizeof echo);
    test_outputs(program);
    test_endings(program);
    pcc_free(program);
    return 0;
}
