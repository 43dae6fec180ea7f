// The floating conversions of `printf`. They are exact, and round half to even.
#include <pcc/decimal.h>
#include <pcc/streams.h>

enum { FRACTION_BITS = 52, BIAS = 1023, INFINITE = 2047 };

// Rounds away the digits from index `cut` on.
static void round_at(long cut) {
    if (cut >= end) return;
    int dropped = __pcc_digit(cut), at = cut - 1;
    int is_up = dropped > 5 || (dropped == 5 && (cut + 1 < end || __pcc_digit(at) & 1));
    if (is_up) {
        WHILE(DECIMAL_SIZE, __pcc_digit(at) == 9) at--;
        DIGIT(at) = __pcc_digit(at) + 1;
        if (at < first) first = at;
    }
    end = at + 1;
    __pcc_decimal_scale(0);
}

static void put_exponent(int SINK, int letter, int exponent, int least_digits) {
    __pcc_put(SINK, letter);
    __pcc_put(SINK, exponent < 0 ? '-' : '+');
    if (exponent < 0) exponent = -exponent;
    if (exponent < 10 && least_digits == 2) __pcc_put(SINK, '0');
    __pcc_put_decimal(SINK, exponent);
}

static long put_decimal(int SINK, int LETTER, int sign, int flags, int width, long precision) {
    int is_scientific = (LETTER | 32) == 'e', exponent = 0;
    if (precision < 0) precision = 6;
    if ((LETTER | 32) == 'g') precision -= precision > 0;
    if ((LETTER | 32) == 'f') {
        round_at(point + precision);
    } else {
        round_at(first + 1 + precision);
        if (first < end) exponent = point - first - 1;
        if ((LETTER | 32) == 'g') {
            if (exponent < -4 || exponent > precision) is_scientific = 1;
            else precision -= exponent;
        }
        if (is_scientific) point -= exponent;
        long decimals = end > point ? end - point : 0;
        if ((LETTER | 32) == 'g' && !(flags & ALTERNATE) && decimals < precision) precision = decimals & INDEX_MASK;
    }
    int start = first < point && first < end ? first : point - 1, has_point = precision || flags & ALTERNATE;
    long length = ((point - start) & INDEX_MASK) + has_point + precision;
    if (is_scientific) length += 4 + (exponent * exponent >= 10000);
    long after = __pcc_open_field(SINK, sign, 0, length, flags, width);
    WHILE(DECIMAL_START, start < point) __pcc_put(SINK, '0' + __pcc_digit(start++));
    if (has_point) __pcc_put(SINK, '.');
    for (long at = 0; at < precision; at++) __pcc_put(SINK, '0' + __pcc_digit(point + at));
    if ((LETTER | 32) != 'f' && is_scientific) put_exponent(SINK, 'E' | (LETTER & 32), exponent, 2);
    return after;
}

static long put_hexadecimal(int SINK, long mantissa, int exponent, int letter, int sign, int flags, int width,
                            long precision) {
    int kept = FRACTION_BITS / 4;
    if (precision < 0) {
        for (; kept > 0 && !(mantissa & 15); kept--) mantissa >>= 4;
        precision = kept;
    } else if (precision < kept) {
        int dropped = 4 * (kept - precision);
        mantissa = (mantissa + (1L << (dropped - 1)) - 1 + (mantissa >> dropped & 1)) >> dropped;
        kept = precision;
    }
    int has_point = precision || flags & ALTERNATE, square = exponent * exponent;
    long length = 4 + has_point + precision + (square >= 100) + (square >= 10000) + (square >= 1000000);
    long after = __pcc_open_field(SINK, sign, letter + ('x' - 'a'), length, flags, width);
    for (int at = kept; at >= 0; at--) {
        __pcc_put(SINK, __pcc_digit_letter(mantissa >> 4 * at & 15, letter));
        if (at == kept && has_point) __pcc_put(SINK, '.');
    }
    __pcc_repeat(SINK, '0', precision - kept);
    put_exponent(SINK, letter + ('p' - 'a'), exponent, 1);
    return after;
}

void __pcc_print_float(int SINK, double value, int LETTER, int flags, int width, int precision) {
    long bits = __core_bits(value), mantissa = bits & ((1L << FRACTION_BITS) - 1), after;
    int biased = bits >> FRACTION_BITS & INFINITE, sign = __pcc_sign(bits < 0, flags);
    if (biased == INFINITE) {
        after = __pcc_open_field(SINK, sign, 0, 3, flags & LEFT, width);
        int word = mantissa ? 'N' | 'A' << 8 | 'N' << 16 : 'I' | 'N' << 8 | 'F' << 16;
        for (int at = 0; at < 24; at += 8) __pcc_put(SINK, word >> at | (LETTER & 32));
    } else {
        if (biased) mantissa |= 1L << FRACTION_BITS;
        int exponent = mantissa ? biased + !biased - BIAS : 0;
        if ((LETTER | 32) == 'a') {
            after = put_hexadecimal(SINK, mantissa, exponent, LETTER, sign, flags, width, precision);
        } else {
            __pcc_decimal_set(mantissa);
            __pcc_decimal_scale(exponent - FRACTION_BITS);
            after = put_decimal(SINK, LETTER, sign, flags, width, precision);
        }
    }
    __pcc_repeat(SINK, ' ', after);
}
