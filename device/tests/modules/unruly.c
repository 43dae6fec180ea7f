/* A module with every kind of parameter, and every kind of bad habit. */
#include "unruly.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int32_t calls, *remembered;
static uint8_t *kept;
static const uint8_t table[100 * 1024] = {[0] = 1, [5000] = 42, [100 * 1024 - 1] = 7};

int32_t count_calls(void) { return ++calls; }

double scalars(int8_t small, uint64_t large, float single, bool flag, level which, long wide) {
    return combine(small - 1, large + 1, single * 2, !flag, which == LOW ? HIGH : LOW, -wide) + 0.25;
}

uint32_t sum(const uint32_t *words, size_t count) {
    uint32_t total = 0;
    for (size_t at = 0; at < count; at++) total += words[at];
    return total;
}

void reverse(const uint8_t *from, size_t count, uint8_t *to, size_t room) {
    for (size_t at = 0; at < count && at < room; at++) to[at] = from[count - 1 - at];
}

void mix(key into, const key with, uint8_t grid[2][3]) {
    for (int at = 0; at < 4; at++) into[at] ^= with[at];
    grid[1][2] = into[3];
}

void stamp(sample *one, uint64_t time) {
    one->at[1].y = (int16_t)(time >> 40);
    one->weight *= 2;
    one->flags++;
}

size_t measure(const char *text) { return strlen(text); }

int32_t last(int count, const int32_t values[count]) {
    earlier(count - 1, values + 1);
    return values[count - 1];
}

uint32_t relay(void) {
    static const sample constant = {.tag = 9, .scale = 1.5};
    uint16_t words[3] = {1, 2, 3};
    source(words, 3);
    sink(NULL, 0);
    sink((const uint8_t *)words + 1, 2);
    inspect(&constant, "label");
    return words[0] + words[1] + words[2];
}

int32_t ask_firmware(void) { return call_back() + 100; }

int32_t through_pointer(bool which) {
    int32_t (*const choices[])(void) = {call_back, count_calls};
    return choices[which]();
}

void remember(int32_t value) { *(remembered = realloc(remembered, sizeof value)) = value; }
int32_t recall(void) { return remembered ? *remembered : -1; }

uint32_t count_to(uint32_t end, uint8_t *low_byte) {
    uint32_t total = 0;
    for (uint32_t at = 1; at <= end; at++) *low_byte = (uint8_t)(total += at);
    return total;
}

uint8_t look_up(uint32_t index) { return table[index]; }
void greet(void) { printf("call %d\n", calls); }

void overrun(uint8_t *bytes, size_t count) {
    for (size_t at = 0; at <= count; at++) bytes[at] = 0xee;
}

void write_constant(const uint8_t *bytes, size_t count) { ((uint8_t *)bytes)[count - 1] = 0xee; }
void keep(uint8_t *bytes, size_t count) { kept = bytes + count - 1; }
void use_kept(void) { *kept = 0xee; }
void pass_too_much(void) { sink((const uint8_t[]){1, 2}, 3); }
void pass_unended(void) { inspect(&(sample){0}, (const char[]){'n', 'o'}); }
void spin(void) { for (;;) calls++; }
void hoard(void) { for (;;) sink(malloc(1000), 0); }
int32_t recurse(int32_t depth) { return recurse(depth + 1) + 1; }
int32_t divide(int32_t by) { return 100 / by; }
void quit(void) { exit(3); }
