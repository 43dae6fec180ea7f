// gcc's builtins that count and swap bits.

int __pcc_count_ones(unsigned long value) {
    int count = 0;
    for (; value; value &= value - 1) count++;
    return count;
}

int __pcc_leading_zeros(unsigned long value, int bits) {
    for (; value; value >>= 1) bits--;
    return bits;
}

inline int __pcc_trailing_zeros(unsigned long value) { return __pcc_count_ones(~value & (value - 1)); }
inline int __pcc_first_set(unsigned long value) { return value ? __pcc_trailing_zeros(value) + 1 : 0; }

unsigned long __pcc_swap_bytes(unsigned long value, int bits) {
    unsigned long swapped = 0;
    for (; bits; bits -= 8, value >>= 8) swapped = swapped << 8 | (value & 255);
    return swapped;
}
