/* Example firmware: a heating controller whose logic is a module, which can be replaced over the UART.
 *
 * The timer drives the module's tick(). The UART takes a container from `pcc-produce pack`, or a line:
 * `status`, `target TENTHS`, `confirm`, `reset` or `off`. */
#include "board.h"
#include "peripherals.h"
#include "thermostat.h"

PCC_DECLARE_MODULE(thermostat);

enum { SLOT_BYTES = 8 * SECTOR_BYTES, CONTAINER_START = 0x89, SILENCE_TICKS = 10 * TICKS_PER_SECOND };

static const pcc_flash flash = {
    .start = update_flash,
    .slots = {{0, SLOT_BYTES}, {SLOT_BYTES, SLOT_BYTES}},
    .records = {{2 * SLOT_BYTES, SECTOR_BYTES}, {2 * SLOT_BYTES + SECTOR_BYTES, SECTOR_BYTES}},
    .erase = flash_erase,
    .write = flash_write,
};
static const pcc_trust trust = {.keys = &auditor_key, .key_count = 1, .name = "thermostat", .device = "controller"};
static const pcc_limits limits = {.steps = 1000, .memory = 4096};

static pcc_slots *slots;
static pcc_report report;

/* The emulator has no sensor, so this stands for the room. */
static int16_t room = 180;
static bool is_heater_on;

int16_t read_temperature(void) {
    return room;
}

void set_heater(bool on) {
    is_heater_on = on;
}

static void say(const char *what, const char *detail) {
    uart_text(what);
    uart_text(detail);
    uart_text("\n");
}

static void say_number(const char *name, int32_t number) {
    uart_text(name);
    uart_number(number);
}

static void control(void) {
    room = (int16_t)(room + (is_heater_on ? 1 : room > 100 ? -1 : 0));
    if (thermostat_binding.instance)
        tick();
    if (!thermostat_binding.instance || thermostat_fault())
        set_heater(false);
    pcc_report fault;
    if (pcc_slots_watch(slots, &fault) != PCC_OK)
        say("fell back: ", fault.code);
}

/* The next byte from the UART, or -1 after a long silence. The room is controlled meanwhile. */
static int32_t next_byte(void) {
    static uint32_t seen;
    for (uint32_t silence = 0; silence < SILENCE_TICKS; await_event(seen)) {
        if (seen != timer_ticks) {
            seen = timer_ticks;
            silence++;
            control();
        }
        int32_t byte = uart_read();
        if (byte >= 0)
            return byte;
    }
    return -1;
}

/* After a refusal it still reads the rest, so that the sender's bytes are not taken for commands. */
static const char *receive_update(void) {
    uint8_t prefix[PCC_UPDATE_PREFIX_BYTES] = {CONTAINER_START};
    for (size_t at = 1; at < sizeof prefix; at++) {
        int32_t byte = next_byte();
        if (byte < 0)
            return "timeout";
        prefix[at] = (uint8_t)byte;
    }
    uint32_t length = pcc_update_length(prefix, sizeof prefix);
    if (length == 0)
        return "not-an-update";
    bool is_well = pcc_slots_begin(slots, &report) == PCC_OK &&
                   pcc_slots_receive(slots, prefix, sizeof prefix, &report) == PCC_OK;
    for (uint32_t at = sizeof prefix; at < length; at++) {
        int32_t byte = next_byte();
        if (byte < 0)
            return "timeout";
        is_well = is_well && pcc_slots_receive(slots, &(uint8_t){(uint8_t)byte}, 1, &report) == PCC_OK;
    }
    is_well = is_well && pcc_slots_install(slots, &report) == PCC_OK;
    if (!is_well)
        return report.code;
    /* The new module starts with a state of its own. */
    set_heater(false);
    return NULL;
}

static void show_status(void) {
    struct status status = {0};
    pcc_installed installed = {0};
    get_status(&status);
    pcc_slots_status(slots, &installed);
    const pcc_verdict *verdict = pcc_module_verdict(thermostat_binding.module);
    say_number("status: temperature=", status.temperature);
    say_number(" target=", status.target);
    say_number(" switches=", (int32_t)status.switches);
    say_number(" sequence=", (int32_t)installed.sequence);
    say_number(" trial=", installed.is_on_trial);
    say_number(" bound=", verdict ? (int32_t)verdict->bound.steps : 0);
    say_number(" stack=", (int32_t)stack_peak());
    say("", "");
}

/* What follows `word` in the line, or NULL if that does not start with it. */
static const char *after(const char *line, const char *word) {
    while (*word && *line == *word)
        line++, word++;
    return *word ? NULL : line;
}

static void obey(const char *line, size_t length) {
    const char *digits = after(line, "target ");
    if (digits)
        say("target: ", set_target(digits, (size_t)(line + length - digits)) ? "set" : "refused");
    else if (after(line, "status"))
        show_status();
    else if (after(line, "confirm"))
        say("confirm: ", pcc_slots_confirm(slots, &report) == PCC_OK ? "done" : report.code);
    else if (after(line, "reset"))
        restart();
    else if (after(line, "off"))
        power_off(0);
    else
        say("unknown command", "");
}

int main(void) {
    start_peripherals();
    thermostat_binding.options.require = PCC_SAFE | PCC_BOUNDED;
    if (!pcc_set_heap(heap_start, (size_t)(heap_end - heap_start)) ||
        pcc_slots_new(&flash, &trust, &thermostat_binding, &limits, &slots, NULL) != PCC_OK)
        return PCC_WRONG_CALL;
    say("start: ", pcc_slots_start(slots, &report) == PCC_OK ? "running" : report.code);

    char line[32];
    for (size_t length = 0;;) {
        int32_t byte = next_byte();
        if (byte == CONTAINER_START && length == 0) {
            const char *refusal = receive_update();
            say("update: ", refusal ? refusal : "installed");
        } else if (byte == '\n' || byte == '\r') {
            line[length] = '\0';
            if (length > 0)
                obey(line, length);
            length = 0;
        } else if (byte >= 0 && length + 1 < sizeof line) {
            line[length++] = (char)byte;
        }
    }
}
