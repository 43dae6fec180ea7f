// A product and a sum with one rounding, in integers of 128 bits.
#include <math.h>
#include <pcc/decimal.h>

// Its value is (`high` × 2^64 + `low`) × 2^`exponent`.
typedef struct { unsigned long high, low; int exponent, is_negative; } wide;

// The 53 bits of a value that is not 0.
static unsigned long mantissa_of(double x, int *exponent) { return ldexp(frexp(fabs(x), exponent), 53); }

// Bits that are shifted out stay as the lowest one.
static wide raised_to(wide x, int exponent) {
    for (; x.exponent < exponent && (x.high || x.low > 1); x.exponent++) {
        x.low = x.high << 63 | x.low >> 1 | (x.low & 1);
        x.high >>= 1;
    }
    return x;
}

static wide product_of(double x, double y) {
    int x_exponent, y_exponent;
    unsigned long a = mantissa_of(x, &x_exponent) << 10, b = mantissa_of(y, &y_exponent) << 10, half = 0xffffffff;
    unsigned long middle = (a >> 32) * (b & half) + (a & half) * (b >> 32) + ((a & half) * (b & half) >> 32);
    return (wide){(a >> 32) * (b >> 32) + (middle >> 32), a * b, x_exponent + y_exponent - 126, (x < 0) != (y < 0)};
}

static double fuse(double x, double y, double z, int is_single) {
    if (!isfinite(x) || !isfinite(y) || !x || !y) return x * y + z;
    if (!isfinite(z)) return z;
    if (!z) return x * y;
    wide a = product_of(x, y), b = product_of(z, 1);
    int exponent = a.exponent > b.exponent ? a.exponent : b.exponent;
    a = raised_to(a, exponent), b = raised_to(b, exponent);
    if (a.high < b.high || (a.high == b.high && a.low < b.low)) {
        wide larger = b;
        b = a, a = larger;
    }
    if (a.is_negative == b.is_negative) a.low += b.low, a.high += b.high + (a.low < b.low);
    else a.high -= b.high + (a.low < b.low), a.low -= b.low;
    if (!a.high && !a.low) return 0;
    for (a.exponent = exponent; a.high || a.low >> 62;) a = raised_to(a, a.exponent + 1);
    is_inexact = 0;
    double value = __pcc_assemble(a.low, a.exponent, is_single);
    return a.is_negative ? -value : value;
}

inline double fma(double x, double y, double z) { return fuse(x, y, z, 0); }
inline float fmaf(float x, float y, float z) { return fuse(x, y, z, 1); }
