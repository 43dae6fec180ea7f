// Calls through pointers: a pipeline of handlers, each with a state of its own.
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 10000
#endif
enum { STAGES = 16 };

struct stage {
    unsigned (*handle)(struct stage *, unsigned);
    unsigned state;
};

static unsigned accumulate(struct stage *stage, unsigned x) { return stage->state += x; }
static unsigned scramble(struct stage *stage, unsigned x) { return x * 2654435761u ^ stage->state++; }
static unsigned smooth(struct stage *stage, unsigned x) { return stage->state = (3 * stage->state + x) / 4; }
static unsigned rotate(struct stage *stage, unsigned x) { return (x << 5 | x >> 27) + stage->state; }

static unsigned delay(struct stage *stage, unsigned x) {
    unsigned old = stage->state;
    stage->state = x;
    return old ^ x >> 3;
}

static unsigned (*const handlers[])(struct stage *, unsigned) = {accumulate, scramble, smooth, rotate, delay};
static struct stage pipeline[STAGES];

int main(void) {
    unsigned x = 1;
    for (int round = 0; round < ROUNDS; round++) {
        if (round % 100 == 0) {
            for (int s = 0; s < STAGES; s++) pipeline[s].handle = handlers[(x >> s) % 5];
        }
        for (int sample = 0; sample < 64; sample++) {
            for (int s = 0; s < STAGES; s++) x = pipeline[s].handle(&pipeline[s], x);
        }
    }
    printf("%u\n", x);
    return 0;
}
