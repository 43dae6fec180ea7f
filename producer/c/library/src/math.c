// The core has most of these as operators. A `float` function rounds the result of its `double` one.
#include <errno.h>
#include <math.h>
#include <pcc/reported.h>

double __core_sqrt(double), __core_cbrt(double), __core_floor(double);
double __core_ceil(double), __core_trunc(double), __core_round(double);
double __core_rint(double), __core_exp(double), __core_exp2(double);
double __core_expm1(double), __core_log(double), __core_log2(double);
double __core_log10(double), __core_log1p(double), __core_sin(double);
double __core_cos(double), __core_tan(double), __core_asin(double);
double __core_acos(double), __core_atan(double), __core_sinh(double);
double __core_cosh(double), __core_tanh(double), __core_fmod(double, double);
double __core_pow(double, double), __core_atan2(double, double), __core_hypot(double, double);

double __pcc_reported(double result, double x, double y, int is_never_zero) {
    if (isnan(result) && !isnan(x) && !isnan(y)) errno = EDOM;
    if (isfinite(x) && isfinite(y) && (isinf(result) || (is_never_zero && !result))) errno = ERANGE;
    return result;
}

inline double sqrt(double x) { return REPORTED(__core_sqrt(x), x, 0, 0); }
inline double cbrt(double x) { return __core_cbrt(x); }
inline double floor(double x) { return __core_floor(x); }
inline double ceil(double x) { return __core_ceil(x); }
inline double trunc(double x) { return __core_trunc(x); }
inline double round(double x) { return __core_round(x); }
inline double rint(double x) { return __core_rint(x); }
inline double exp(double x) { return REPORTED(__core_exp(x), x, 0, 1); }
inline double exp2(double x) { return REPORTED(__core_exp2(x), x, 0, 1); }
inline double expm1(double x) { return REPORTED(__core_expm1(x), x, 0, 0); }
inline double log(double x) { return REPORTED(__core_log(x), x, 0, 0); }
inline double log2(double x) { return REPORTED(__core_log2(x), x, 0, 0); }
inline double log10(double x) { return REPORTED(__core_log10(x), x, 0, 0); }
inline double log1p(double x) { return REPORTED(__core_log1p(x), x, 0, 0); }
inline double sin(double x) { return REPORTED(__core_sin(x), x, 0, 0); }
inline double cos(double x) { return REPORTED(__core_cos(x), x, 0, 0); }
inline double tan(double x) { return REPORTED(__core_tan(x), x, 0, 0); }
inline double asin(double x) { return REPORTED(__core_asin(x), x, 0, 0); }
inline double acos(double x) { return REPORTED(__core_acos(x), x, 0, 0); }
inline double atan(double x) { return __core_atan(x); }
inline double sinh(double x) { return REPORTED(__core_sinh(x), x, 0, 0); }
inline double cosh(double x) { return REPORTED(__core_cosh(x), x, 0, 0); }
inline double tanh(double x) { return __core_tanh(x); }
inline double fmod(double x, double y) { return REPORTED(__core_fmod(x, y), x, y, 0); }
inline double pow(double x, double y) { return REPORTED(__core_pow(x, y), x, y, x != 0); }
inline double atan2(double x, double y) { return __core_atan2(x, y); }
inline double hypot(double x, double y) { return REPORTED(__core_hypot(x, y), x, y, 0); }
inline double nearbyint(double x) { return rint(x); }
inline double scalbln(double x, long exponent) { return REPORTED(__core_ldexp(x, exponent), x, 0, x != 0); }
inline double scalbn(double x, int exponent) { return scalbln(x, exponent); }
inline double ldexp(double x, int exponent) { return scalbln(x, exponent); }
inline long lround(double x) { return round(x); }
inline long lrint(double x) { return rint(x); }
inline long long llround(double x) { return round(x); }
inline long long llrint(double x) { return rint(x); }

#define SIGN (1UL << 63)
inline double fabs(double x) { return __core_from_bits(__core_bits(x) & ~SIGN); }
inline double copysign(double x, double y) { return __core_from_bits(__core_bits(fabs(x)) | (__core_bits(y) & SIGN)); }
inline int signbit(double x) { return __core_bits(x) < 0; }
inline int isnan(double x) { return x != x; }
inline int isinf(double x) { return (x == HUGE_VAL) - (x == -HUGE_VAL); }
inline int isfinite(double x) { return fabs(x) < HUGE_VAL; }
inline double fmin(double x, double y) { return x < y || isnan(y) ? x : y; }
inline double fmax(double x, double y) { return x > y || isnan(y) ? x : y; }
inline double fdim(double x, double y) { return x <= y ? 0 : x - y; }

int __pcc_classify(double x, double least_normal) {
    if (!isfinite(x)) return isnan(x) ? FP_NAN : FP_INFINITE;
    return !x ? FP_ZERO : fabs(x) < least_normal ? FP_SUBNORMAL : FP_NORMAL;
}

static int exponent_of(double x) {
    if (!x || !isfinite(x)) return 0;
    int lift = fabs(x) < 1 ? 64 : 0;
    return (__core_bits(__core_ldexp(x, lift)) >> 52 & 2047) - 1022 - lift;
}

inline double frexp(double x, int *exponent) { return __core_ldexp(x, -(*exponent = exponent_of(x))); }
static inline double fraction_of(double x) { return copysign(isinf(x) ? 0 : x - trunc(x), x); }
inline double modf(double x, double *whole) { return *whole = trunc(x), fraction_of(x); }

inline int ilogb(double x) { return !x || isnan(x) ? FP_ILOGB0 : isinf(x) ? 2147483647 : exponent_of(x) - 1; }
inline double logb(double x) { return !x ? -HUGE_VAL : isfinite(x) ? exponent_of(x) - 1 : x * x; }
inline double nan(const char *payload) { return NAN; }

double nextafter(double x, double y) {
    if (!(x < y || x > y)) return x == y ? y : x + y;
    return x ? __core_from_bits(__core_bits(x) + ((x < y) == (x > 0) ? 1 : -1)) : copysign(0x1p-1074, y);
}

inline double nexttoward(double x, long double y) { return nextafter(x, y); }
inline float nextafterf(float x, float y) { return nexttowardf(x, y); }

float nexttowardf(float x, long double y) {
    union { float value; int bits; } next = {x};
    if (!(x < y || x > y)) return x == y ? y : x + y;
    next.bits += (x < y) == (x > 0) ? 1 : -1;
    return x ? next.value : copysign(0x1p-149, y);
}

double remainder(double x, double y) {
    double size = fabs(y), rest = fabs(fmod(x, 2 * size));
    int is_odd = rest >= size;
    if (is_odd) rest -= size;
    if (rest > size - rest || (rest == size - rest && is_odd)) rest -= size;
    return signbit(x) ? -rest : rest;
}

// `*quotient` gets the sign and the last three bits.
inline double remquo(double x, double y, int *quotient) {
    double reduced = fmod(x, 8 * y), rest = remainder(reduced, y);
    *quotient = lrint((reduced - rest) / y);
    return rest;
}

double asinh(double x) {
    return copysign(fabs(x) > 0x1p28 ? log(fabs(x)) + M_LN2 : log1p(fabs(x) + x * x / (1 + sqrt(1 + x * x))), x);
}

double acosh(double x) { return x > 0x1p28 ? log(x) + M_LN2 : log1p(x - 1 + sqrt(x - 1) * sqrt(x + 1)); }
double atanh(double x) { return REPORTED(copysign(__core_log1p(2 * fabs(x) / (1 - fabs(x))) / 2, x), x, 0, 0); }

inline float sqrtf(float x) { return sqrt(x); }
inline float cbrtf(float x) { return cbrt(x); }
inline float floorf(float x) { return floor(x); }
inline float ceilf(float x) { return ceil(x); }
inline float truncf(float x) { return trunc(x); }
inline float roundf(float x) { return round(x); }
inline float rintf(float x) { return rint(x); }
inline float expf(float x) { return REPORTED((float)__core_exp(x), x, 0, 1); }
inline float exp2f(float x) { return REPORTED((float)__core_exp2(x), x, 0, 1); }
inline float expm1f(float x) { return REPORTED((float)__core_expm1(x), x, 0, 0); }
inline float logf(float x) { return log(x); }
inline float log2f(float x) { return log2(x); }
inline float log10f(float x) { return log10(x); }
inline float log1pf(float x) { return log1p(x); }
inline float sinf(float x) { return sin(x); }
inline float cosf(float x) { return cos(x); }
inline float tanf(float x) { return tan(x); }
inline float asinf(float x) { return asin(x); }
inline float acosf(float x) { return acos(x); }
inline float atanf(float x) { return atan(x); }
inline float sinhf(float x) { return REPORTED((float)__core_sinh(x), x, 0, 0); }
inline float coshf(float x) { return REPORTED((float)__core_cosh(x), x, 0, 0); }
inline float tanhf(float x) { return tanh(x); }
inline float nearbyintf(float x) { return nearbyint(x); }
inline float fabsf(float x) { return fabs(x); }
inline float fmodf(float x, float y) { return fmod(x, y); }
inline float powf(float x, float y) { return REPORTED((float)__core_pow(x, y), x, y, x != 0); }
inline float atan2f(float x, float y) { return atan2(x, y); }
inline float hypotf(float x, float y) { return REPORTED((float)__core_hypot(x, y), x, y, 0); }
inline float copysignf(float x, float y) { return copysign(x, y); }
inline float fminf(float x, float y) { return fmin(x, y); }
inline float fmaxf(float x, float y) { return fmax(x, y); }
inline float fdimf(float x, float y) { return fdim(x, y); }
inline float scalblnf(float x, long exponent) { return REPORTED((float)__core_ldexp(x, exponent), x, 0, x != 0); }
inline float scalbnf(float x, int exponent) { return scalblnf(x, exponent); }
inline float ldexpf(float x, int exponent) { return scalblnf(x, exponent); }
inline float frexpf(float x, int *exponent) { return frexp(x, exponent); }
inline float modff(float x, float *whole) { return *whole = trunc(x), fraction_of(x); }
inline long lroundf(float x) { return round(x); }
inline long lrintf(float x) { return rint(x); }
inline long long llroundf(float x) { return round(x); }
inline long long llrintf(float x) { return rint(x); }
inline int ilogbf(float x) { return ilogb(x); }
inline float logbf(float x) { return logb(x); }
inline float nanf(const char *payload) { return NAN; }
inline float remainderf(float x, float y) { return remainder(x, y); }
inline float remquof(float x, float y, int *quotient) { return remquo(x, y, quotient); }
inline float asinhf(float x) { return asinh(x); }
inline float acoshf(float x) { return acosh(x); }
inline float atanhf(float x) { return atanh(x); }
