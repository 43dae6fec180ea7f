#pragma once
typedef float float_t;
typedef double double_t;
#define HUGE_VAL __builtin_huge_val()
#define HUGE_VALF __builtin_huge_valf()
#define HUGE_VALL ((long double)HUGE_VAL)
#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#define FP_NAN 0
#define FP_INFINITE 1
#define FP_ZERO 2
#define FP_SUBNORMAL 3
#define FP_NORMAL 4
#define FP_ILOGB0 (-2147483647 - 1)
#define FP_ILOGBNAN FP_ILOGB0
#define MATH_ERRNO 1
#define MATH_ERREXCEPT 2
#define math_errhandling MATH_ERRNO
#define M_E 2.7182818284590452354
#define M_LOG2E 1.4426950408889634074
#define M_LOG10E 0.43429448190325182765
#define M_LN2 0.69314718055994530942
#define M_LN10 2.30258509299404568402
#define M_PI 3.14159265358979323846
#define M_PI_2 1.57079632679489661923
#define M_PI_4 0.78539816339744830962
#define M_1_PI 0.31830988618379067154
#define M_2_PI 0.63661977236758134308
#define M_2_SQRTPI 1.12837916709551257390
#define M_SQRT2 1.41421356237309504880
#define M_SQRT1_2 0.70710678118654752440

int isnan(double), isinf(double), isfinite(double), signbit(double), __pcc_classify(double, double);
#define fpclassify(x) __pcc_classify(x, sizeof(x) == sizeof(float) ? 0x1p-126 : 0x1p-1022)
#define isnormal(x) (fpclassify(x) == FP_NORMAL)
#define isgreater(x, y) ((x) > (y))
#define isgreaterequal(x, y) ((x) >= (y))
#define isless(x, y) ((x) < (y))
#define islessequal(x, y) ((x) <= (y))
#define islessgreater(x, y) __builtin_islessgreater(x, y)
#define isunordered(x, y) (isnan(x) | isnan(y))

double sqrt(double), cbrt(double), floor(double), ceil(double), trunc(double), round(double), rint(double);
double nearbyint(double), fabs(double), exp(double), exp2(double), expm1(double), log(double), log2(double);
double log10(double), log1p(double), logb(double), sin(double), cos(double), tan(double), asin(double), acos(double);
double atan(double), sinh(double), cosh(double), tanh(double), asinh(double), acosh(double), atanh(double);
double erf(double), erfc(double), tgamma(double), lgamma(double), fmod(double, double), remainder(double, double);
double pow(double, double), atan2(double, double), hypot(double, double), copysign(double, double);
double fmin(double, double), fmax(double, double), fdim(double, double), nextafter(double, double);
double ldexp(double, int), scalbn(double, int), scalbln(double, long), frexp(double, int *), modf(double, double *);
double remquo(double, double, int *), nexttoward(double, long double), fma(double, double, double), nan(const char *);
long lround(double), lrint(double);
long long llround(double), llrint(double);
int ilogb(double);

float sqrtf(float), cbrtf(float), floorf(float), ceilf(float), truncf(float), roundf(float), rintf(float);
float nearbyintf(float), fabsf(float), expf(float), exp2f(float), expm1f(float), logf(float), log2f(float);
float log10f(float), log1pf(float), logbf(float), sinf(float), cosf(float), tanf(float), asinf(float), acosf(float);
float atanf(float), sinhf(float), coshf(float), tanhf(float), asinhf(float), acoshf(float), atanhf(float);
float erff(float), erfcf(float), tgammaf(float), lgammaf(float), fmodf(float, float), remainderf(float, float);
float powf(float, float), atan2f(float, float), hypotf(float, float), copysignf(float, float), fminf(float, float);
float fmaxf(float, float), fdimf(float, float), nextafterf(float, float), ldexpf(float, int), scalbnf(float, int);
float scalblnf(float, long), frexpf(float, int *), modff(float, float *), remquof(float, float, int *);
float nexttowardf(float, long double), fmaf(float, float, float), nanf(const char *);
long lroundf(float), lrintf(float);
long long llroundf(float), llrintf(float);
int ilogbf(float);

// Each of these is the function for `double` under another name.
long double sqrtl(long double), cbrtl(long double), floorl(long double), ceill(long double), truncl(long double);
long double roundl(long double), rintl(long double), nearbyintl(long double), fabsl(long double), expl(long double);
long double exp2l(long double), expm1l(long double), logl(long double), log2l(long double), log10l(long double);
long double log1pl(long double), logbl(long double), sinl(long double), cosl(long double), tanl(long double);
long double asinl(long double), acosl(long double), atanl(long double), sinhl(long double), coshl(long double);
long double tanhl(long double), asinhl(long double), acoshl(long double), atanhl(long double), erfl(long double);
long double erfcl(long double), tgammal(long double), lgammal(long double), fmodl(long double, long double);
long double remainderl(long double, long double), powl(long double, long double), atan2l(long double, long double);
long double hypotl(long double, long double), copysignl(long double, long double), fminl(long double, long double);
long double fmaxl(long double, long double), fdiml(long double, long double), nextafterl(long double, long double);
long double ldexpl(long double, int), scalbnl(long double, int), scalblnl(long double, long);
long double frexpl(long double, int *), modfl(long double, long double *), remquol(long double, long double, int *);
long double nexttowardl(long double, long double), fmal(long double, long double, long double), nanl(const char *);
long lroundl(long double), lrintl(long double);
long long llroundl(long double), llrintl(long double);
int ilogbl(long double);
