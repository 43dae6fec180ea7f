#include <inttypes.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

static long samples[] = {0, 1, -1, 127, -128, 255, 32768, -40000, INT_MAX, INT_MIN, UINT_MAX, LONG_MAX, LONG_MIN + 1};
enum { COUNT = sizeof samples / sizeof *samples };
static uint64_t hash;
static void mix(uint64_t value) { hash = (hash ^ value) * 1099511628211u + (hash >> 29); }

#define OPERATORS(A, B) do { \
    hash = 0; \
    for (int i = 0; i < COUNT; i++) \
        for (int j = 0; j < COUNT; j++) { \
            A a = samples[i], c; \
            B b = samples[j]; \
            mix(a & b), mix(a | b), mix(a ^ b), mix(~(long)a), mix(!a), mix(a && b), mix(a ? a : b); \
            mix(a < b), mix(a <= b), mix(a > b), mix(!(a >= b)), mix(a == b), mix(a >> (b & 7)); \
            mix((A)(a + 1ul * b)), mix((B)(a * 1ul * b)), mix((unsigned)a << (b & 31)), mix(a - 1u * (unsigned)b); \
            if (b && b + 1ul) mix(a / b), mix(a % b), c = a, mix(c /= b), c = a, mix(c %= b); \
            c = a, mix(c ^= b), mix(c >>= 1), mix(c++), mix(--c), mix(c += 0ul + b), mix(c); \
        } \
    printf("%s, %s: %016" PRIx64 "\n", #A, #B, hash); \
} while (0)

int main(void) {
    OPERATORS(bool, int);
    OPERATORS(signed char, unsigned char);
    OPERATORS(unsigned char, short);
    OPERATORS(unsigned short, int);
    OPERATORS(int, unsigned);
    OPERATORS(unsigned, long);
    OPERATORS(long, unsigned long);
    OPERATORS(unsigned long long, char);
    unsigned bits = 0x00f0a500;
    printf("%d %d %d %d %d %x\n", __builtin_popcount(bits), __builtin_clz(bits), __builtin_ctz(bits), __builtin_ffs(bits),
           __builtin_clzl(bits), __builtin_bswap32(bits));
    if (__builtin_expect(bits > 1, 1)) return 300;
}
