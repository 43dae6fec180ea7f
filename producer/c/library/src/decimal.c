#include <pcc/decimal.h>

unsigned char __pcc_digits[DECIMAL_SIZE];
int __pcc_first_digit;
int __pcc_end_of_digits;
int __pcc_point;
int __pcc_is_inexact;

// A digit shifted by this, plus a carry, fits 63 bits.
enum { WIDEST_SHIFT = 57, MOST_SHIFTS = 20 };

static void prepend(long carry) {
    WHILE(20, carry) DIGIT(--first) = carry % 10, carry /= 10;
}

static void trim(void) {
    WHILE(DECIMAL_SIZE, first < end && !DIGIT(first)) first++;
    WHILE(DECIMAL_SIZE, first < end && !DIGIT(end - 1)) end--;
}

void __pcc_decimal_set(unsigned long value) {
    first = end = point = DECIMAL_START;
    prepend(value);
}

static inline void multiply(int shift) {
    long carry = 0;
    int at = end;
    WHILE(DECIMAL_SIZE, at > first) {
        carry += (long)DIGIT(--at) << shift;
        DIGIT(at) = carry % 10;
        carry /= 10;
    }
    prepend(carry);
}

static inline void divide(int shift) {
    long rest = 0;
    int at = first;
    WHILE(DECIMAL_SIZE, at < end || (rest && at < DECIMAL_SIZE)) {
        rest *= 10;
        if (at < end) rest += DIGIT(at);
        DIGIT(at++) = rest >> shift;
        rest &= (1L << shift) - 1;
    }
    end = at;
    is_inexact |= rest != 0;
}

void __pcc_decimal_scale(int power_of_two) {
    trim();
    WHILE(MOST_SHIFTS, power_of_two) {
        int shift = power_of_two < 0 ? -power_of_two : power_of_two;
        if (shift > WIDEST_SHIFT) shift = WIDEST_SHIFT;
        if (power_of_two > 0) {
            multiply(shift);
            power_of_two -= shift;
        } else {
            divide(shift);
            power_of_two += shift;
        }
        trim();
    }
}

int __pcc_digit(int index) { return index >= first && index < end ? DIGIT(index) : 0; }
