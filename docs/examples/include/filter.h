#pragma once

enum { WINDOW = 4 };

struct filter {
    int window[WINDOW];
    int count, sum, highest;
};

// The mean of the last WINDOW values.
int smooth(struct filter *filter, int value);
