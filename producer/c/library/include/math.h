#pragma once
typedef float float_t;
typedef double double_t;
#define HUGE_VAL __builtin_huge_val()
#define HUGE_VALF __builtin_huge_valf()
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
#define math_errhandling 0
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
#define isunordered(x, y) (isnan(x) | isnan(y))

double sqrt(double), cbrt(double), floor(double), ceil(double), trunc(double), round(double), rint(double);
double nearbyint(double), fabs(double), exp(double), exp2(double), expm1(double), log(double), log2(double);
double log10(double), log1p(double), sin(double), cos(double), tan(double), asin(double), acos(double), atan(double);
double sinh(double), cosh(double), tanh(double), fmod(double, double), pow(double, double), atan2(double, double);
double hypot(double, double), copysign(double, double), fmin(double, double), fmax(double, double);
double fdim(double, double), ldexp(double, int), scalbn(double, int), frexp(double, int *), modf(double, double *);
float sqrtf(float), cbrtf(float), floorf(float), ceilf(float), truncf(float), roundf(float), rintf(float);
float nearbyintf(float), fabsf(float), expf(float), exp2f(float), expm1f(float), logf(float), log2f(float);
float log10f(float), log1pf(float), sinf(float), cosf(float), tanf(float), asinf(float), acosf(float), atanf(float);
float sinhf(float), coshf(float), tanhf(float), fmodf(float, float), powf(float, float), atan2f(float, float);
float hypotf(float, float), copysignf(float, float), fminf(float, float), fmaxf(float, float);
float fdimf(float, float), ldexpf(float, int), scalbnf(float, int), frexpf(float, int *), modff(float, float *);
long lround(double), lrint(double), lroundf(float), lrintf(float);
long long llround(double), llrint(double), llroundf(float), llrintf(float);
double fma(double, double, double), remainder(double, double), nextafter(double, double), logb(double);
double asinh(double), acosh(double), atanh(double), nan(const char *);
float fmaf(float, float, float), remainderf(float, float), nextafterf(float, float), logbf(float);
float asinhf(float), acoshf(float), atanhf(float), nanf(const char *);
int ilogb(double), ilogbf(float);

// `long double` is `double`.
#define HUGE_VALL HUGE_VAL
#define modfl(x, whole) modf(x, (double *)(whole))
#define sqrtl(...) ((long double)sqrt(__VA_ARGS__))
#define cbrtl(...) ((long double)cbrt(__VA_ARGS__))
#define floorl(...) ((long double)floor(__VA_ARGS__))
#define ceill(...) ((long double)ceil(__VA_ARGS__))
#define truncl(...) ((long double)trunc(__VA_ARGS__))
#define roundl(...) ((long double)round(__VA_ARGS__))
#define rintl(...) ((long double)rint(__VA_ARGS__))
#define nearbyintl(...) ((long double)nearbyint(__VA_ARGS__))
#define fabsl(...) ((long double)fabs(__VA_ARGS__))
#define expl(...) ((long double)exp(__VA_ARGS__))
#define exp2l(...) ((long double)exp2(__VA_ARGS__))
#define expm1l(...) ((long double)expm1(__VA_ARGS__))
#define logl(...) ((long double)log(__VA_ARGS__))
#define log2l(...) ((long double)log2(__VA_ARGS__))
#define log10l(...) ((long double)log10(__VA_ARGS__))
#define log1pl(...) ((long double)log1p(__VA_ARGS__))
#define sinl(...) ((long double)sin(__VA_ARGS__))
#define cosl(...) ((long double)cos(__VA_ARGS__))
#define tanl(...) ((long double)tan(__VA_ARGS__))
#define asinl(...) ((long double)asin(__VA_ARGS__))
#define acosl(...) ((long double)acos(__VA_ARGS__))
#define atanl(...) ((long double)atan(__VA_ARGS__))
#define sinhl(...) ((long double)sinh(__VA_ARGS__))
#define coshl(...) ((long double)cosh(__VA_ARGS__))
#define tanhl(...) ((long double)tanh(__VA_ARGS__))
#define fmodl(...) ((long double)fmod(__VA_ARGS__))
#define powl(...) ((long double)pow(__VA_ARGS__))
#define atan2l(...) ((long double)atan2(__VA_ARGS__))
#define hypotl(...) ((long double)hypot(__VA_ARGS__))
#define copysignl(...) ((long double)copysign(__VA_ARGS__))
#define fminl(...) ((long double)fmin(__VA_ARGS__))
#define fmaxl(...) ((long double)fmax(__VA_ARGS__))
#define ldexpl(...) ((long double)ldexp(__VA_ARGS__))
#define scalbnl(...) ((long double)scalbn(__VA_ARGS__))
#define frexpl(...) ((long double)frexp(__VA_ARGS__))
#define fmal(...) ((long double)fma(__VA_ARGS__))
#define lroundl lround
#define llroundl llround
