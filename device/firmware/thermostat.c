/* The controller's module: holds a room at its target, with hysteresis, on the mean of four readings. */
#include "thermostat.h"

#include <assert.h>

enum { FIRST_TARGET = 200, HYSTERESIS = 5, HIGHEST_TARGET = 350 };

static int16_t readings[4];
static uint32_t ticks, switches;
static int32_t target = FIRST_TARGET;
static bool heating;

static int32_t temperature(void) {
    return (readings[0] + readings[1] + readings[2] + readings[3]) / 4;
}

void tick(void) {
    readings[ticks++ % 4] = read_temperature();
    assert(target <= HIGHEST_TARGET);
    bool is_cold = temperature() < (heating ? target + HYSTERESIS : target - HYSTERESIS);
    if (is_cold != heating) {
        set_heater(heating = is_cold);
        switches++;
    }
}

bool set_target(const char *digits, size_t length) {
    if (length == 0 || length > 3)
        return false;
    int32_t value = 0;
    for (size_t at = 0; at < length; at++) {
        if (digits[at] < '0' || digits[at] > '9')
            return false;
        value = 10 * value + (digits[at] - '0');
    }
    if (value > HIGHEST_TARGET)
        return false;
    target = value;
    return true;
}

void get_status(struct status *status) {
    *status = (struct status){temperature(), target, switches, heating};
}
