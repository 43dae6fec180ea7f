#include "assert.h"

// The answer, then the value that was stored.
#define OVERFLOW(flag, value, op, type, a, b) ASSERT(1, ({ type r; __builtin_##op##_overflow(a, b, &r) == flag && r == (type)(value); }))
#define V(x) ({ volatile __typeof__(x) v = x; v; })
struct wide { uint64_t frame : 40, flags : 24; int64_t delta : 33; };
static float same(float f) { return f; }
static uint32_t bits(float f) { uint32_t n; memcpy(&n, &f, 4); return n; }
static const short table[] = {-1, 2, -3};
static unsigned char unwritten[3][2] = {{1}, {0, 200}};
static int *unnamed = (int[]){1, 2};
static int written[2] = {1, 2}, lent[2] = {1, 2}, bumped[2] = {1, 2};
static const struct { char c; long n; float f; } rows[20] = {{1, 2, 3}, [19] = {4, -5, 6}};

int main(void) {
    OVERFLOW(1, INT_MIN, add, int, V(INT_MAX), 1);
    OVERFLOW(0, INT_MAX + 1L, add, long, V(INT_MAX), 1);
    OVERFLOW(1, 0, add, unsigned long, V(ULONG_MAX), 1);
    OVERFLOW(0, ULONG_MAX - 1, add, unsigned long, V(ULONG_MAX), -1);
    OVERFLOW(1, LONG_MAX, add, long, V(LONG_MIN), -1);
    OVERFLOW(1, -1, sub, unsigned, V(0u), 1u);
    OVERFLOW(0, -1, sub, signed char, V(0ul), 1ul);
    OVERFLOW(1, LONG_MIN, sub, long, V(0), LONG_MIN);
    OVERFLOW(0, 1UL << 63, sub, unsigned long, V(0), LONG_MIN);
    OVERFLOW(1, 1, mul, long, V(ULONG_MAX), ULONG_MAX);
    OVERFLOW(1, 0, mul, size_t, V(1UL << 32), 1UL << 32);
    OVERFLOW(0, LONG_MIN, mul, long, V(1UL << 63), -1);
    OVERFLOW(1, LONG_MIN, mul, long, V(LONG_MIN), -1);
    OVERFLOW(0, 6, mul, unsigned char, V(-2), -3);
    OVERFLOW(1, -6, mul, unsigned long, V(2), -3);
    OVERFLOW(1, 0, smul, int, V(65536), 65536);
    ASSERT(1, __builtin_add_overflow_p(V(127), 1, (signed char)0));
    ASSERT(1, ({ int n = INT_MAX; __builtin_add_overflow(n, 1, &n) && n == INT_MIN; }));

    ASSERT(13, ({ int n = 1, old = __atomic_fetch_add(&n, 2, __ATOMIC_SEQ_CST); 10 * old + n; }));
    ASSERT(255, ({ unsigned char n = 0; __sync_sub_and_fetch(&n, 1); }));
    ASSERT(-3, ({ int n = 6; __atomic_nand_fetch(&n, 3, __ATOMIC_RELAXED); }));
    ASSERT(7, ({ int a[2] = {0, 7}, *p = a; __atomic_add_fetch(&p, 4, __ATOMIC_RELAXED); *p; }));
    ASSERT(12, ({ long n = 1, old = __atomic_exchange_n(&n, 2, __ATOMIC_SEQ_CST); 10 * old + __atomic_load_n(&n, __ATOMIC_ACQUIRE); }));
    ASSERT(13, ({ int n = 1, seen = 1, swapped = __atomic_compare_exchange_n(&n, &seen, 3, 0, 5, 5); 10 * swapped + n; }));
    ASSERT(1, ({ int n = 1, seen = 2, swapped = __atomic_compare_exchange_n(&n, &seen, 3, 0, 5, 5); 10 * swapped + seen; }));
    ASSERT(14, ({ int n = 1, old = __sync_val_compare_and_swap(&n, 1, 4); __sync_synchronize(); 10 * old + n; }));
    ASSERT(1, ({ char lock = 0; int first = __atomic_test_and_set(&lock, 5); 10 * first + __atomic_test_and_set(&lock, 5); }));

    ASSERT(0x3412, __builtin_bswap16(V(0x1234)));
    ASSERT(0xf1debc9a78563412, __builtin_bswap64(V(0x123456789abcdef1)));
    ASSERT(0x80, __builtin_bswap32(V(0x80000000)));
    ASSERT(64, __builtin_popcountl(V(-1L)));
    ASSERT(3100, 100 * __builtin_clz(V(1)) + __builtin_clzl(V(-1L)));
    ASSERT(4041, 100 * __builtin_ctzl(V(1L << 40)) + __builtin_ffsl(V(1L << 40)));
    ASSERT(3129, 100 * __builtin_clrsb(V(-1)) + __builtin_clrsb(V(3)));
    ASSERT(7, ({ int n = 7; __asm__("" : "+r"(n)); n; }));
    ASSERT(7, ({ long n; __asm__("" : "=r"(n) : "0"(7L)); n; }));

    ASSERT(0x10, ({ struct wide w = {0xfffffffff0}; w.frame += 0x20; w.frame; }));
    ASSERT(0, ({ struct wide w = {0x100}; w.frame << 32; }));
    ASSERT(0xffffffffff, ({ struct wide w = {0}; w.frame - 1; }));
    ASSERT(0xffffffffff, ({ struct wide w = {0}; ~w.frame; }));
    ASSERT(-1, ({ struct wide w = {0}; w.frame - 1L; }));
    ASSERT(-2, ({ struct wide w = {.delta = -4}; w.delta / 2; }));
    ASSERT(1, ({ struct wide w = {0xffffffffff, 5}; w.frame == -1 && w.frame++ && !w.frame && w.flags == 5; }));

    ASSERT(0x7f800001, ({ union { uint32_t n; float f; } u = {0x7f800001}; float copy = u.f; bits(same(copy)); }));
    ASSERT(0xff800001, ({ union { uint32_t n; float f; } u = {0x7f800001}; bits(-u.f); }));
    ASSERT(0x3e99999a, bits(V(0.1f) + V(0.2f)));
    ASSERT(0x4b800000, bits(V(16777217)));
    ASSERT(0x5f800000, bits(V(ULONG_MAX)));
    ASSERT(0x5e800001, bits(0x4000004000000001));
    ASSERT(-2, (int)V(-2.9f));
    ASSERT(1L << 63, (unsigned long)V(0x1p63f));
    ASSERT(0, V(-0.0f) ? 1 : 0);
    ASSERT(25, ({ float f = 1.5f; f++; f * 10; }));
    ASSERT(0xc0000000, bits(__builtin_copysignf(V(2.0f), V(-0.0f))));
    ASSERT(0x40000000, bits(__builtin_fabsf(V(-2.0f))));
    ASSERT(1, __builtin_isnan(V(0.0f) / V(0.0f)) && __builtin_isunordered(V(0.0) / V(0.0), 1.0));
    ASSERT(-1, __builtin_isinf_sign(V(-1.0f) / V(0.0f)));
    ASSERT(435, 100 * __builtin_fpclassify(1, 2, 3, 4, 5, V(1e-40f)) + 10 * __builtin_fpclassify(1, 2, 3, 4, 5, V(1e-40)) + __builtin_fpclassify(1, 2, 3, 4, 5, V(-0.0)));
    ASSERT(7, ({ long double d = 1.75L; d *= 4; d; }));

    ASSERT(-3, table[V(2)]);
    ASSERT(200, unwritten[V(1)][1] + unwritten[V(2)][0]);
    ASSERT(9, written[V(1)] = 7, written[1] + 2);
    ASSERT(3, ++unnamed[1]);
    ASSERT(0, memset(lent, 0, 8), lent[V(1)]);
    ASSERT(4, bumped[V(1)]++, bumped[1] += 1);
    ASSERT(5, rows[V(19)].c + rows[V(19)].n + rows[V(19)].f);
}
