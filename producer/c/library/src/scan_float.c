// Reading floating values, correctly rounded.
#include <ctype.h>
#include <errno.h>
#include <pcc/decimal.h>
#include <pcc/streams.h>

// No rounding of a double depends on more decimal digits than these, but for whether any later one is not 0.
enum { SIGNIFICANT_DIGITS = 780, HUGE_EXPONENT = 100000000 };
#define INFINITE __core_from_bits(0x7ffL << 52)

// `mantissa` × 2^`exponent`, a little more if `is_inexact`, rounded to the type.
double __pcc_assemble(long mantissa, long exponent, int is_single) {
    if (!mantissa) return 0;
    for (; !(mantissa >> 61); exponent--) mantissa *= 2;
    long dropped = is_single ? 62 - 24 : 62 - 53, tiny_by = (is_single ? -149 : -1074) - (exponent + dropped);
    if (tiny_by > 0) dropped += tiny_by;
    if (dropped > 62) return errno = ERANGE, 0;
    mantissa |= is_inexact;
    long kept = (mantissa + (1L << (dropped - 1)) - 1 + (mantissa >> dropped & 1)) >> dropped;
    double value = __core_ldexp(kept, exponent + dropped);
    if (is_single) value = (float)value;
    if (value == INFINITE || (tiny_by > 0 && kept << dropped != mantissa)) errno = ERANGE;
    return value;
}

// Scales the decimal number until its whole part has 18 digits, which is more than a double's 53 bits.
static double from_decimal(long exponent, int is_single) {
    __pcc_decimal_scale(0);
    if (first == end) return 0;
    long magnitude = point - first + exponent, binary_exponent = 0, mantissa = 0;
    if (magnitude > 310 || magnitude < -325) return __pcc_assemble(1, magnitude * 4, is_single);
    for (point += exponent; point - first != 18;) {
        int shift = 3 * (18 - (point - first));
        __pcc_decimal_scale(shift);
        binary_exponent -= shift;
    }
    for (int at = first; at < point; at++) mantissa = 10 * mantissa + __pcc_digit(at);
    is_inexact |= end > point;
    return __pcc_assemble(mantissa, binary_exponent, is_single);
}

static long scan_exponent(int SOURCE, int letter) {
    if (!__pcc_take(SOURCE, letter)) return 0;
    int is_negative = __pcc_take_sign(SOURCE);
    long exponent = 0;
    for (int digit; (digit = __pcc_digit_value(__pcc_peek(SOURCE))) < 10; __pcc_accepted = __pcc_scanned) {
        if (exponent < HUGE_EXPONENT) exponent = 10 * exponent + digit;
        __pcc_advance(SOURCE);
    }
    return is_negative ? -exponent : exponent;
}

static double scan_finite(int SOURCE, int is_single) {
    int base = 10, is_fraction = 0, has_digits = __pcc_take(SOURCE, '0');
    if (has_digits) __pcc_accepted = __pcc_scanned;
    if (has_digits && __pcc_take(SOURCE, 'x')) {
        base = 16, has_digits = 0;
        int next = __pcc_peek(SOURCE);
        // `strtod` falls back to the 0, which `scanf` cannot.
        if (next != '.' && __pcc_digit_value(next) >= 16) __pcc_failure = MISMATCH;
    }
    long mantissa = 0, scale = 0;
    first = end = DECIMAL_START;
    is_inexact = 0;
    for (;;) {
        int digit = __pcc_digit_value(__pcc_peek(SOURCE));
        if (digit < base) {
            int has_room = base == 16 ? !(mantissa >> 56) : end - first < SIGNIFICANT_DIGITS;
            if (!has_room) is_inexact |= digit != 0;
            else if (base == 16) mantissa = 16 * mantissa + digit;
            else if (digit || first < end) DIGIT(end++) = digit;
            scale += !has_room - is_fraction;
            has_digits = 1;
            __pcc_advance(SOURCE);
        } else if (is_fraction++ || !__pcc_take(SOURCE, '.')) {
            break;
        }
        if (has_digits) __pcc_accepted = __pcc_scanned;
    }
    if (!has_digits) return 0;
    point = end;
    long exponent = scan_exponent(SOURCE, base == 16 ? 'p' : 'e');
    if (base == 16) return __pcc_assemble(mantissa, 4 * scale + exponent, is_single);
    return from_decimal(scale + exponent, is_single);
}

// Takes as much of `word` as is there.
static int scan_word(int SOURCE, const char *word) {
    while (*word && __pcc_take(SOURCE, *word)) word++;
    if (!*word) __pcc_accepted = __pcc_scanned;
    return !*word;
}

// The number in the parentheses after `nan`, or 0.
static long scan_payload(int SOURCE) {
    if (!__pcc_take(SOURCE, '(')) return 0;
    int base = !__pcc_take(SOURCE, '0') ? 10 : __pcc_take(SOURCE, 'x') ? 16 : 8, is_number = 1;
    long payload = 0;
    for (int byte; isalnum(byte = __pcc_peek(SOURCE)) || byte == '_'; __pcc_advance(SOURCE)) {
        is_number &= __pcc_digit_value(byte) < base;
        payload = payload * base + __pcc_digit_value(byte);
    }
    return scan_word(SOURCE, ")") && is_number ? payload : 0;
}

double __pcc_scan_float(int SOURCE, int is_single, long width, int takes_payload) {
    __pcc_start_field(SOURCE, width);
    int is_negative = __pcc_take_sign(SOURCE), letter = __pcc_peek(SOURCE) | 32;
    double value = INFINITE;
    if (letter == 'i') {
        if (scan_word(SOURCE, "inf") && !scan_word(SOURCE, "inity") && __pcc_scanned > __pcc_accepted)
            __pcc_failure = MISMATCH;
    } else if (letter == 'n') {
        // glibc's `scanf` takes no payload.
        long payload = scan_word(SOURCE, "nan") && takes_payload ? scan_payload(SOURCE) : 0;
        value = __core_from_bits(0xfffL << 51 | (payload << 29 * is_single & ((1L << 51) - 1)));
    } else {
        value = scan_finite(SOURCE, is_single);
    }
    if (__pcc_accepted) return is_negative ? -value : value;
    if (!__pcc_failure) __pcc_failure = MISMATCH;
    return 0;
}

static inline double to_float(const char *string, char **rest, int is_single) {
    __pcc_scan_start(STRING, string);
    double value = __pcc_scan_float(STRING, is_single, 0, 1);
    if (rest) *rest = (char *)string + __pcc_accepted;
    return value;
}

inline double strtod(const char *string, char **rest) { return to_float(string, rest, 0); }
inline float strtof(const char *string, char **rest) { return to_float(string, rest, 1); }
inline long double strtold(const char *string, char **rest) { return to_float(string, rest, 0); }
inline double atof(const char *string) { return to_float(string, 0, 0); }
