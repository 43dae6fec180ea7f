// Arrays in loops: products of integer matrices, and a blur over the result.
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 300
#endif
enum { N = 47 };

static unsigned a[N][N], b[N][N], c[N][N];

static void multiply(void) {
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            unsigned sum = 0;
            for (int k = 0; k < N; k++) sum += a[i][k] * b[k][j];
            c[i][j] = sum;
        }
    }
}

static void blur(void) {
    for (int i = 1; i < N - 1; i++) {
        for (int j = 1; j < N - 1; j++) a[i][j] = (c[i - 1][j] + c[i + 1][j] + c[i][j - 1] + c[i][j + 1]) / 4;
    }
}

int main(void) {
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) a[i][j] = b[j][i] = (unsigned)(i * 31 + j * 17 + 1);
    }
    for (int round = 0; round < ROUNDS; round++) {
        multiply();
        blur();
    }
    printf("%u\n", a[N / 2][N / 2]);
    return 0;
}
