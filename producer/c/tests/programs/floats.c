#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static float table[] = {0.1f, -0.0f, 1e38f, 3};
static double third = 1.0L / 3;

int main(void) {
    float sum = 0;
    for (int i = 0; i < 1000; i++) sum += table[0];
    int scaled = 5;
    scaled /= 0.5;
    unsigned long big = ULONG_MAX - 5;
    long odd = (1L << 53) + (1L << 29) + 1;
    printf("%a %a %d %a %a %lu %a\n", sum, third, scaled, (double)big, (float)odd, (unsigned long)(big / 2 * 1.5), sum++);
    double nan = NAN, zero = table[1];
    printf("%d %d %d %d %d %d\n", nan < 1, !(nan >= 1), nan != nan, !nan, !zero, zero ? 1 : 2);
    printf("%d %d %d %d %d\n", isnan(nan), isinf(table[2] * table[2]), !!signbit(zero), isnormal(FLT_MIN / 2), isfinite(sum));
    unsigned word;
    memcpy(&word, &table[0], sizeof word);
    union { double number; unsigned long bits; } pun = {-third};
    printf("%x %lx\n", word, pun.bits);
    int exponent;
    double whole, fraction = modf(-third * 10, &whole), mantissa = frexp(DBL_TRUE_MIN * scaled, &exponent);
    printf("%g %g %g %d %g\n", whole, fraction, mantissa, exponent, ldexp(third, scaled));
    printf("%.12f %.12f %.12f %.12f %.6f\n", sqrt(third), sin(third), pow(third, 2.5), atan2(third, -1), expf(third));
    printf("%g %g %g %g %ld %g %g\n", floor(-third), round(2.5 + zero), fmod(sum, 7), fmax(nan, 2), lrint(2.5 + zero),
           fabs(zero), copysign(3, zero));
}
