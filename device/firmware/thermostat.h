/* What the controller and its module offer each other. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct status {
    int32_t temperature, target; /* in tenths of a degree */
    uint32_t switches;
    bool heating;
};

/* The firmware defines these. */
int16_t read_temperature(void);
void set_heater(bool on);

/* The module defines these. */
void tick(void);
bool set_target(const char *digits, size_t length);
void get_status(struct status *status);
