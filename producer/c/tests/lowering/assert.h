// Each line of these files states a value, and gcc must agree. A file passes if it prints nothing and ends with 0.
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(int line, long expected, long found) {
    if (expected != found) printf("line %d: %ld, not %ld\n", line, found, expected);
}
#define ASSERT(expected, ...) check(__LINE__, expected, (__VA_ARGS__))

// A record of what ran, one digit for each step.
static long trail;
static int step(int digit) { return trail = 10 * trail + digit, digit; }
#define TRAIL(expected, ...) ASSERT(expected, ({ trail = 0; __VA_ARGS__; trail; }))
