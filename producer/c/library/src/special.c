// The error and gamma functions, to about 14 digits.
#include <math.h>
#include <pcc/reported.h>

// e to the -x², with x split so that its square is exact.
static double bell(double x) {
    double high = (float)x;
    return exp(-high * high) * exp((high - x) * (high + x));
}

// A series of positive terms, for |x| < 1.
static double erf_near_zero(double x) {
    double sum = 1;
    for (int n = 41; n > 1; n -= 2) sum = 1 + sum * 2 * x * x / n;
    return M_2_SQRTPI * x * bell(x) * sum;
}

// Laplace's continued fraction, for x >= 1.
static double erfc_beyond_one(double x) {
    if (x > 27.3) return 0;
    double fraction = x;
    for (int n = 250; n > 0; n--) fraction = x + n / (2 * fraction);
    return M_2_SQRTPI / 2 / fraction * bell(x);
}

double erf(double x) { return fabs(x) < 1 ? erf_near_zero(x) : copysign(1 - erfc_beyond_one(fabs(x)), x); }
double erfc(double x) { return x >= 1 ? REPORTED(erfc_beyond_one(x), x, 0, 1) : 1 - erf(x); }

// What Stirling's formula leaves out of the logarithm, for x >= 24.
static double stirling_rest(double x) {
    double y = 1 / (x * x);
    return (1. / 12 - y * (1. / 360 - y * (1. / 1260 - y * (1. / 1680 - y / 1188)))) / x;
}

static double gamma_of_positive(double x) {
    double product = 1;
    if (x > 172) return HUGE_VAL;
    if (x == floor(x)) {
        for (int n = 2; n < 172 && n < x; n++) product *= n;
        return product;
    }
    for (int n = 0; n < 24 && x < 24; n++) product *= x++;
    double root = pow(x, x / 2 - 0.25);
    return root * exp(-x) * sqrt(2 * M_PI) * exp(stirling_rest(x)) / product * root;
}

static double sine_of_turns(double x) { return sin(M_PI * (x - round(x))) * (fmod(round(x), 2) ? -1 : 1); }

static double gamma_of(double x) {
    if (x <= 0 && x == floor(x)) return x ? NAN : 1 / x;
    return x < 0 ? M_PI / (sine_of_turns(x) * gamma_of_positive(1 - x)) : gamma_of_positive(x);
}

static double log_gamma_of_positive(double x) {
    if (x < 24 || isinf(x)) return log(gamma_of_positive(x));
    return (x - 0.5) * (log(x) - 1) + (log(2 * M_PI) - 1) / 2 + stirling_rest(x);
}

static double log_gamma_of(double x) {
    if (x <= 0 && x == floor(x)) return HUGE_VAL;
    return x < 0 ? log(M_PI / fabs(sine_of_turns(x))) - log_gamma_of_positive(1 - x) : log_gamma_of_positive(x);
}

inline double tgamma(double x) { return REPORTED(gamma_of(x), x, 0, 1); }
inline double lgamma(double x) { return REPORTED(log_gamma_of(x), x, 0, 0); }
inline float erff(float x) { return erf(x); }
inline float erfcf(float x) { return erfc(x); }
inline float tgammaf(float x) { return REPORTED((float)gamma_of(x), x, 0, 1); }
inline float lgammaf(float x) { return lgamma(x); }
