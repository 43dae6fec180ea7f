/* Tests the glue and the module API with unruly.c. It needs no C library, so it also runs on the emulated device. */
#include "bundles.h"
#include "pcc.h"
#include "unruly.h"

PCC_DECLARE_MODULE(unruly);

/* Reports a failed test, and ends the program. */
_Noreturn void fail(int line);
#define CHECK(holds) ((holds) ? (void)0 : fail(__LINE__))
#define BUNDLE(name) name##_bundle, sizeof name##_bundle, &name##_pin

static const pcc_limits limits = {.steps = 100000, .depth = 50, .memory = 32 * 1024};
static pcc_report report;

static bool same(const void *left, const void *right, size_t count) {
    const uint8_t *a = left, *b = right;
    while (count > 0 && *a++ == *b++) count--;
    return count == 0;
}

#define IS(report, text) ((report) != NULL && same((report)->code, text, sizeof text))

static bool says(const pcc_report *about, const char *part, size_t count) {
    char reason[PCC_REASON_BYTES];
    for (const char *rest = pcc_reason(about, reason, sizeof reason); *rest; rest++)
        if (same(rest, part, count)) return true;
    return false;
}

static void load(void) {
    CHECK(unruly_load(BUNDLE(unruly), &limits, &report) == PCC_OK);
}

static struct { const uint8_t *bytes; size_t count; uint8_t copy[2]; int calls; } sunk;
static int32_t (*on_call_back)(void);

void sink(const uint8_t *bytes, size_t count) {
    CHECK(count == 0 || count == 2);
    sunk.calls++;
    for (size_t at = 0; at < count; at++) sunk.copy[at] = bytes[at];
}

void source(uint16_t *words, length count) {
    CHECK(count == 3 && (uintptr_t)words % _Alignof(uint16_t) == 0 && words[2] == 3);
    words[0] = 0x1200;
}

void inspect(const sample *one, const char *text) {
    CHECK((uintptr_t)one % _Alignof(sample) == 0 && one->tag == 9 && one->scale == 1.5 && same(text, "label", 6));
}

double combine(int8_t small, uint64_t large, float single, bool flag, level which, long wide) {
    CHECK(small == 127 && large == UINT64_MAX && single == 3.0f && !flag && which == HIGH && wide == -7);
    return -2.0;
}

void earlier(int count, const int32_t values[count]) { CHECK(count == 2 && values[0] == 5 && values[1] == -6); }
int32_t call_back(void) { return on_call_back ? on_call_back() : 11; }

static char printed[8];

static bool print(void *context, const uint8_t *bytes, size_t count) {
    for (size_t *at = context; count > 0 && *at < sizeof printed; count--) printed[(*at)++] = (char)*bytes++;
    return true;
}

static void test_values(void) {
    static size_t printed_count;
    unruly_binding.host = (pcc_host){.context = &printed_count, .write = print};
    load();
    CHECK(scalars(-128, UINT64_MAX - 1, 1.5f, true, LOW, 7) == -1.75);
    CHECK(sum((const uint32_t[]){1, 2, 0xfffffff0}, 3) == 0xfffffff3 && sum(NULL, 0) == 0);
    uint8_t bytes[] = "abcd", other[] = "....";
    reverse(bytes, 3, other, 4);
    CHECK(same(other, "cba.", 5));
    reverse(bytes, 4, bytes, 4);
    CHECK(same(bytes, "dcba", 5));

    key into = {1, 2, 3, 4};
    uint8_t grid[2][3] = {{8}};
    mix(into, (const key){1, 0, 0, 3}, grid);
    CHECK(same(into, "\0\2\3\7", 4) && grid[0][0] == 8 && grid[1][2] == 7);
    static sample one = {.tag = 5, .weight = 1.25f, .flags = 2};
    stamp(&one, (uint64_t)77 << 40);
    CHECK(one.tag == 5 && one.at[1].y == 77 && one.weight == 2.5f && one.flags == 3);

    CHECK(measure("") == 0 && measure("four") == 4 && last(3, (const int32_t[]){4, 5, -6}) == -6);
    CHECK(relay() == 0x1205 && sunk.calls == 2 && sunk.copy[0] == 0x12 && sunk.copy[1] == 2);
    CHECK(through_pointer(false) == 11 && through_pointer(true) == 1);
    CHECK(look_up(5000) == 42 && look_up(100 * 1024 - 1) == 7);
    greet();
    CHECK(same(printed, "call 1\n", 8) && !unruly_fault());
}

static void test_state(void) {
    load();
    CHECK(recall() == -1 && count_calls() == 1 && count_calls() == 2);
    remember(-9);
    CHECK(recall() == -9);
    load();
    CHECK(recall() == -1 && count_calls() == 1);
}

static struct { uint8_t before[8], lent[4], after[8]; } guarded;

/* The module has stopped, has touched nothing, and works again once it is loaded. */
#define CHECK_STOPS(call, cause) \
    (load(), (void)(call), CHECK(IS(unruly_fault(), cause)), CHECK(count_calls() == 0 && IS(unruly_fault(), cause)), \
     CHECK(same(&guarded, (uint8_t[sizeof guarded]){0}, sizeof guarded)), load(), CHECK(count_calls() == 1))

static void test_bad_habits(void) {
    sunk.calls = 0;
    CHECK_STOPS(overrun(guarded.lent, 4), "out-of-bounds");
    CHECK_STOPS(write_constant(guarded.lent, 4), "read-only");
    CHECK_STOPS((keep(guarded.lent, 4), use_kept()), "ended");
    CHECK_STOPS(look_up(100 * 1024), "out-of-bounds");
    CHECK_STOPS(pass_too_much(), "out-of-bounds");
    CHECK_STOPS(pass_unended(), "out-of-bounds");
    CHECK(sunk.calls == 0);
    CHECK_STOPS(spin(), "steps");
    CHECK_STOPS(hoard(), "memory");
    CHECK_STOPS(recurse(0), "depth");
    CHECK_STOPS(divide(0), "division-by-zero");
    CHECK_STOPS(quit(), "exit");
    CHECK(divide(0) == 0 && unruly_fault()->statement > 0 && says(unruly_fault(), "zero", 4));

    /* The limit on steps is for each call. */
    load();
    for (int round = 0; round < 20; round++) CHECK(count_to(4000, guarded.lent) == 8002000);
    guarded.lent[0] = 0;
}

static void test_failed_loads(void) {
    load();
    CHECK(count_calls() == 1);
    CHECK(unruly_load(unruly_bundle, sizeof unruly_bundle, &modest_pin, NULL, &report) == PCC_REJECTED);
    CHECK(IS(&report, "pin-mismatch"));
    CHECK(unruly_load(unruly_bundle, sizeof unruly_bundle - 1, &unruly_pin, NULL, NULL) == PCC_REJECTED);
    CHECK(unruly_load(NULL, 1, &unruly_pin, NULL, NULL) == PCC_WRONG_CALL);
    CHECK(unruly_load(BUNDLE(unruly), &(pcc_limits){.memory = 1}, NULL) == PCC_LIMIT);
    CHECK(unruly_load(BUNDLE(reordered), NULL, &report) == PCC_REJECTED && IS(&report, "interface-mismatch"));
    CHECK(says(&report, "`stamp`", 7));
    CHECK(unruly_load(BUNDLE(demanding), NULL, &report) == PCC_REJECTED && says(&report, "`never_linked`", 14));

    const pcc_options options[] = {{.require = PCC_SAFE}, {.require = PCC_BOUNDED}, {.require = 4}, {.max_memory = 64}};
    const char codes[][16] = {"not-safe", "not-bounded", "usage", "memory-limit"};
    for (int at = 0; at < 4; at++) {
        unruly_binding.options = options[at];
        CHECK(unruly_load(BUNDLE(unruly), NULL, &report) != PCC_OK && same(report.code, codes[at], 16));
    }
    unruly_binding.options = (pcc_options){0};
    CHECK(count_calls() == 2 && !unruly_fault());

    /* It uses fewer imports. */
    CHECK(unruly_load(BUNDLE(modest), NULL, NULL) == PCC_OK && scalars(0, 0, 0, false, LOW, 0) == 0.25);
}

static int32_t reenter(void) {
    CHECK(count_calls() == 0 && IS(unruly_fault(), "busy"));
    CHECK(unruly_load(BUNDLE(unruly), NULL, &report) == PCC_WRONG_CALL && IS(&report, "busy"));
    CHECK(!pcc_binding_unload(&unruly_binding));
    return 1;
}

static void test_wrong_calls(void) {
    load();
    on_call_back = reenter;
    CHECK(ask_firmware() == 101 && count_calls() == 1 && IS(unruly_fault(), "busy"));
    on_call_back = NULL;
    load();
    CHECK(sum(NULL, 1) == 0 && IS(unruly_fault(), "usage") && measure(NULL) == 0 && count_calls() == 1);
    CHECK(pcc_binding_unload(&unruly_binding) && count_calls() == 0 && IS(unruly_fault(), "not-loaded"));
}

static void test_fuel(void) {
    load();
    pcc_instance *instance = unruly_binding.instance;
    uint8_t low_byte = 0;
    const pcc_word arguments[] = {{.integer = 10}, {.pointer = &low_byte}};
    pcc_word result;
    CHECK(pcc_call(instance, "count_to", arguments, 2, PCC_NO_PAUSE, &result, &report) == PCC_OK);
    const uint64_t steps = report.steps;
    CHECK(result.integer == 55 && steps > 30 && report.peak_memory > 0);
    for (uint64_t fuel = 1; fuel <= steps; fuel++) {
        uint64_t pauses = 0;
        low_byte = 0;
        pcc_result ending = pcc_call(instance, "count_to", arguments, 2, fuel, &result, &report);
        for (; ending == PCC_PAUSED; ending = pcc_resume(instance, fuel, &result, &report)) {
            CHECK(result.integer == 0 && report.steps <= ++pauses * fuel);
            CHECK(pcc_call(instance, "recall", NULL, 0, fuel, NULL, NULL) == PCC_WRONG_CALL);
        }
        CHECK(ending == PCC_OK && result.integer == 55 && low_byte == 55 && report.steps == steps);
        CHECK((pauses + 1) * fuel >= steps);
    }
    CHECK(pcc_resume(instance, 1, NULL, &report) == PCC_WRONG_CALL);
    CHECK(pcc_call(instance, "sink", arguments, 2, 1, NULL, &report) == PCC_WRONG_CALL && IS(&report, "unknown-export"));
    CHECK(pcc_call(instance, "count_to", arguments, 1, 1, NULL, NULL) == PCC_WRONG_CALL);
    /* A paused call may be given up. */
    CHECK(pcc_call(instance, "spin", NULL, 0, 100, NULL, NULL) == PCC_PAUSED && pcc_binding_unload(&unruly_binding));
}

static bool refuse(void *context, const pcc_word *arguments, pcc_word *result) {
    (void)arguments, (void)result;
    ++*(int *)context;
    return false;
}

static void test_without_glue(void) {
    static const pcc_function imports[] = {
        {.name = "sink", .call = refuse},    {.name = "source", .call = refuse},
        {.name = "inspect", .call = refuse}, {.name = "combine", .call = refuse},
        {.name = "earlier", .call = refuse}, {.name = "call_back", .call = refuse},
    };
    pcc_module *module;
    pcc_instance *first, *second;
    pcc_word result;
    int refusals = 0;
    CHECK(pcc_module_new(BUNDLE(unruly), NULL, &module, &report) == PCC_OK && report.peak_memory < 50 * 1024);
    const pcc_verdict *verdict = pcc_module_verdict(module);
    CHECK(verdict->keeps_aborts && verdict->policies == 0 && verdict->checks > verdict->checks_proved);
    CHECK(pcc_instance_new(module, imports, 5, NULL, NULL, &first, &report) == PCC_REJECTED && !first);
    CHECK(pcc_instance_new(module, imports, 6, NULL, &(pcc_host){.context = &refusals}, &first, NULL) == PCC_OK);
    CHECK(pcc_instance_new(module, imports, 6, NULL, NULL, &second, NULL) == PCC_OK);
    CHECK(pcc_call(first, "count_calls", NULL, 0, PCC_NO_PAUSE, NULL, NULL) == PCC_OK);
    CHECK(pcc_call(first, "ask_firmware", NULL, 0, PCC_NO_PAUSE, NULL, NULL) == PCC_INTERRUPTED && refusals == 1);
    CHECK(pcc_call(first, "count_calls", NULL, 0, PCC_NO_PAUSE, NULL, NULL) == PCC_INTERRUPTED);
    CHECK(pcc_call(second, "count_calls", NULL, 0, PCC_NO_PAUSE, &result, NULL) == PCC_OK && result.integer == 1);
    pcc_instance_free(first);
    pcc_instance_free(second);
    pcc_module_free(module);
}

/* The allocator's own end, with no limit set. Only the device's heap is small enough to reach. */
void test_full_heap(void) {
    CHECK(unruly_load(BUNDLE(unruly), NULL, NULL) == PCC_OK);
    hoard();
    CHECK(IS(unruly_fault(), "memory"));
    load();
    CHECK(count_calls() == 1);
}

void test_modules(void) {
    CHECK(!unruly_fault());
    test_values();
    test_state();
    test_bad_habits();
    test_failed_loads();
    test_wrong_calls();
    test_fuel();
    test_without_glue();
}
