// Smooths temperature readings, in tenths of a degree, and reports when the alarm turns on or off.
// The filter also keeps statistics and a history that this firmware never reads.
#include <stdio.h>
#include <stdlib.h>

enum { WINDOW = 4, ALARM_ON = 300, ALARM_OFF = 280 };

struct sample { int value; struct sample *older; };

struct filter {
    int window[WINDOW];
    int count, sum;
    int highest;
    struct sample *history;
};

static void remember(struct filter *f, int value) {
    struct sample *s = malloc(sizeof *s);
    s->value = value;
    s->older = f->history;
    f->history = s;
}

static int smooth(struct filter *f, int value) {
    int slot = f->count++ % WINDOW;
    f->sum += value - f->window[slot];
    f->window[slot] = value;
    if (value > f->highest)
        f->highest = value;
    remember(f, value);
    return f->sum / (f->count < WINDOW ? f->count : WINDOW);
}

int main(void) {
    static struct filter filter;
    int value, alarm = 0;
    while (scanf("%d", &value) == 1) {
        int mean = smooth(&filter, value);
        if (alarm ? mean < ALARM_OFF : mean > ALARM_ON) {
            alarm = !alarm;
            printf("alarm %s at %d\n", alarm ? "on" : "off", mean);
        }
    }
    printf("%d readings\n", filter.count);
    return 0;
}
