#include "filter.h"

int smooth(struct filter *filter, int value) {
    int slot = filter->count++ % WINDOW;
    filter->sum += value - filter->window[slot];
    filter->window[slot] = value;
    if (value > filter->highest)
        filter->highest = value;
    return filter->sum / (filter->count < WINDOW ? filter->count : WINDOW);
}
