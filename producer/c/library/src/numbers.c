// Integer arithmetic and random numbers.
#include <inttypes.h>
#include <stdlib.h>

inline int abs(int value) { return (value ^ value >> 31) - (value >> 31); }
inline long labs(long value) { return (value ^ value >> 63) - (value >> 63); }
inline long long llabs(long long value) { return labs(value); }
div_t div(int a, int b) { return (div_t){a / b, a % b}; }
ldiv_t ldiv(long a, long b) { return (ldiv_t){a / b, a % b}; }
lldiv_t lldiv(long long a, long long b) { return (lldiv_t){a / b, a % b}; }

// The sequence is glibc's: each word is the sum of those 3 and 31 before it.
enum { LONG_LAG = 31, SHORT_LAG = 3, DISCARDED = 310 };
static unsigned words[LONG_LAG];
static int newest, is_seeded;

static int next_random(void) {
    int oldest = (newest + SHORT_LAG) % LONG_LAG;
    unsigned sum = words[oldest] += words[newest];
    newest = (newest + 1) % LONG_LAG;
    return sum >> 1;
}

void srand(unsigned seed) {
    long word = seed ? (int)seed : 1;
    for (int at = 0; at < LONG_LAG; at++) {
        words[at] = word;
        word = (word * 16807 % RAND_MAX + RAND_MAX) % RAND_MAX;
    }
    newest = 0;
    is_seeded = 1;
    for (int round = 0; round < DISCARDED; round++) next_random();
}

int rand(void) {
    if (!is_seeded) srand(1);
    return next_random();
}

inline long random(void) { return rand(); }
inline void srandom(unsigned seed) { srand(seed); }
inline int ffs(int value) { return __builtin_ffs(value); }
imaxdiv_t imaxdiv(long a, long b) { return (imaxdiv_t){a / b, a % b}; }
inline long imaxabs(long value) { return labs(value); }

// POSIX fixes this sequence.
static unsigned long state48;
static inline unsigned long after48(unsigned long state) { return (state * 0x5deece66d + 11) & ((1UL << 48) - 1); }
static unsigned long next48(void) { return state48 = after48(state48); }
inline void srand48(long seed) { state48 = (seed & 0xffffffff) << 16 | 0x330e; }
inline double drand48(void) { return next48() * 0x1p-48; }
inline long lrand48(void) { return next48() >> 17; }
inline long mrand48(void) { return (int)(next48() >> 16); }

static inline unsigned long next48_of(unsigned short *parts) {
    unsigned long state = after48((long)parts[2] << 32 | (long)parts[1] << 16 | parts[0]);
    parts[0] = state, parts[1] = state >> 16, parts[2] = state >> 32;
    return state;
}

inline double erand48(unsigned short *state) { return next48_of(state) * 0x1p-48; }
inline long nrand48(unsigned short *state) { return next48_of(state) >> 17; }
inline long jrand48(unsigned short *state) { return (int)(next48_of(state) >> 16); }
