// What gcc's builtins need. Nothing here loops over bits, so each takes a fixed number of steps.

int __pcc_count_ones(unsigned long value) {
    value -= value >> 1 & 0x5555555555555555;
    value = (value & 0x3333333333333333) + (value >> 2 & 0x3333333333333333);
    return ((value + (value >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56 & 127;
}

int __pcc_leading_zeros(unsigned long value, int BITS) {
    value |= value >> 1, value |= value >> 2, value |= value >> 4, value |= value >> 8, value |= value >> 16;
    return BITS - __pcc_count_ones(value | value >> 32);
}

inline int __pcc_trailing_zeros(unsigned long value) { return __pcc_count_ones(~value & (value - 1)); }
inline int __pcc_first_set(unsigned long value) { return value ? __pcc_trailing_zeros(value) + 1 : 0; }

// The upper half of the product of two numbers, each given with the 0 or -1 that extends it to 128 bits. A product of
// two unsigned numbers that reaches 2^127 gives 1, so that it is not taken for a negative one.
long __pcc_product_high(unsigned long a, long a_sign, unsigned long b, long b_sign) {
    unsigned long a_low = (unsigned)a, b_low = (unsigned)b, a_high = a >> 32, b_high = b >> 32;
    unsigned long first = a_high * b_low + (a_low * b_low >> 32), second = a_low * b_high + (unsigned)first;
    long high = a_high * b_high + (first >> 32) + (second >> 32) + a_sign * b + b_sign * a;
    return high < 0 && !a_sign && !b_sign ? 1 : high;
}

// Makes what a copy wrote volatile. Whole words are stored first, since they may be addresses.
void __pcc_store_again(char *bytes, unsigned long size) {
    unsigned long at = 0;
    for (; at + 8 <= size; at += 8) *(void *volatile *)(bytes + at) = *(void **)(bytes + at);
    for (; at < size; at++) *(volatile char *)(bytes + at) = bytes[at];
}
