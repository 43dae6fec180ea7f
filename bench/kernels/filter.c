// `float` code: a FIR filter and a cascade of biquads over a block of samples.
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 4000
#endif
enum { SAMPLES = 256, TAPS = 32, STAGES = 4 };

struct biquad {
    float b0, b1, b2, a1, a2, z1, z2;
};

static float input[SAMPLES + TAPS], output[SAMPLES], taps[TAPS];
static struct biquad stages[STAGES];

static void convolve(float *to, const float *from, const float *weights) {
    for (int i = 0; i < SAMPLES; i++) {
        float sum = 0;
        for (int k = 0; k < TAPS; k++) sum += from[i + k] * weights[k];
        to[i] = sum;
    }
}

static float step(struct biquad *stage, float x) {
    float y = stage->b0 * x + stage->z1;
    stage->z1 = stage->b1 * x - stage->a1 * y + stage->z2;
    stage->z2 = stage->b2 * x - stage->a2 * y;
    return y;
}

int main(void) {
    unsigned seed = 1;
    float energy = 0;
    for (int k = 0; k < TAPS; k++) taps[k] = 1.0f / (float)(k + 2);
    for (int s = 0; s < STAGES; s++) stages[s] = (struct biquad){0.2f, 0.4f, 0.2f, -0.37f, 0.1f * (float)s, 0, 0};
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < SAMPLES + TAPS; i++) {
            seed = seed * 1664525u + 1013904223u;
            input[i] = (float)(int)(seed >> 20) / 2048.0f - 1.0f;
        }
        convolve(output, input, taps);
        for (int i = 0; i < SAMPLES; i++) {
            float x = output[i];
            for (int s = 0; s < STAGES; s++) x = step(&stages[s], x);
            energy = 0.999f * energy + x * x;
        }
    }
    printf("%d\n", (int)(energy * 100.0f));
    return 0;
}
