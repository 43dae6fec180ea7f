#include <pcc/decimal.h>

unsigned char __pcc_digits[DECIMAL_SIZE];
int __pcc_first_digit;
int __pcc_end_of_digits;
int __pcc_point;
int __pcc_is_inexact;

// A digit shifted by this, plus a carry, fits 63 bits.
enum { WIDEST_SHIFT = 57 };

static void prepend(long carry) {
    for (; carry; carry /= 10) digits[--first] = carry % 10;
}

static void trim(void) {
    while (first < end && !digits[first]) first++;
    while (first < end && !digits[end - 1]) end--;
}

void __pcc_decimal_set(unsigned long value) {
    first = end = point = DECIMAL_START;
    prepend(value);
}

static inline void multiply(int shift) {
    long carry = 0;
    for (int at = end - 1; at >= first; at--) {
        carry += (long)digits[at] << shift;
        digits[at] = carry % 10;
        carry /= 10;
    }
    prepend(carry);
}

static inline void divide(int shift) {
    long rest = 0;
    int at = first;
    for (; at < end || (rest && at < DECIMAL_SIZE); at++) {
        rest *= 10;
        if (at < end) rest += digits[at];
        digits[at] = rest >> shift;
        rest &= (1L << shift) - 1;
    }
    end = at;
    is_inexact |= rest != 0;
}

void __pcc_decimal_scale(int power_of_two) {
    for (trim(); power_of_two; trim()) {
        int shift = power_of_two < 0 ? -power_of_two : power_of_two;
        if (shift > WIDEST_SHIFT) shift = WIDEST_SHIFT;
        if (power_of_two > 0) {
            multiply(shift);
            power_of_two -= shift;
        } else {
            divide(shift);
            power_of_two += shift;
        }
    }
}

int __pcc_digit(int index) { return index >= first && index < end ? digits[index] : 0; }
