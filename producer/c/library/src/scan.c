// The conversions of `scanf` but for the floating ones, and the functions that read an integer from a string.
//
// Once a scan has failed, each later step does nothing.
#include <ctype.h>
#include <errno.h>
#include <pcc/streams.h>

int __pcc_failure;
long __pcc_field_left;
long __pcc_scanned;
long __pcc_accepted;
static const unsigned char *text;
static int assigned;

inline void __pcc_scan_start(int SOURCE, const char *string) {
    if (SOURCE == STRING) text = (const unsigned char *)string;
    __pcc_failure = 0, __pcc_scanned = 0, assigned = 0;
}

inline int __pcc_scan_end(void) { return assigned - (__pcc_failure == NO_INPUT && !assigned); }

// The field's next byte, or EOF.
int __pcc_peek(int SOURCE) {
    if (!__pcc_field_left || __pcc_failure) return EOF;
    if (SOURCE != STRING) return __pcc_peek_input();
    int byte = text[__pcc_scanned];
    return byte - !byte;
}

void __pcc_advance(int SOURCE) {
    if (SOURCE != STRING) __pcc_skip_input();
    __pcc_scanned++;
    __pcc_field_left--;
}

int __pcc_take(int SOURCE, int lower_case_byte) {
    if (tolower(__pcc_peek(SOURCE)) != lower_case_byte) return 0;
    __pcc_advance(SOURCE);
    return 1;
}

// Whether the sign is a minus.
inline int __pcc_take_sign(int SOURCE) {
    int byte = __pcc_peek(SOURCE);
    if (byte == '+' || byte == '-') __pcc_advance(SOURCE);
    return byte == '-';
}

void __pcc_scan_space(int SOURCE) {
    __pcc_field_left = -1;
    while (isspace(__pcc_peek(SOURCE))) __pcc_advance(SOURCE);
}

// A width of 0 stands for none.
static void limit_field(int SOURCE, long width) {
    __pcc_field_left = width - !width;
    if (!__pcc_failure && __pcc_peek(SOURCE) == EOF) __pcc_failure = NO_INPUT;
}

inline void __pcc_start_field(int SOURCE, long width) {
    __pcc_scan_space(SOURCE);
    limit_field(SOURCE, width);
    __pcc_accepted = 0;
}

void __pcc_scan_byte(int SOURCE, int byte) {
    limit_field(SOURCE, 1);
    if (__pcc_peek(SOURCE) == byte) __pcc_advance(SOURCE);
    else if (!__pcc_failure) __pcc_failure = MISMATCH;
}

// 36 for a byte that is a digit in no base.
inline int __pcc_digit_value(int byte) {
    return isdigit(byte) ? byte - '0' : isalpha(byte) ? (byte | 32) - 'a' + 10 : 36;
}

static inline int digit_in(int byte, int base) { return base == 10 ? byte - '0' : __pcc_digit_value(byte); }

static long scan_integer(int SOURCE, int BASE, int is_signed, long width) {
    __pcc_start_field(SOURCE, width);
    int is_negative = __pcc_take_sign(SOURCE), base = BASE, overflows = 0;
    if (BASE == 0 || BASE == 16) {
        if (!base) base = 10;
        if (__pcc_take(SOURCE, '0')) {
            __pcc_accepted = __pcc_scanned;
            base = __pcc_take(SOURCE, 'x') || BASE ? 16 : 8;
        }
    }
    unsigned long value = 0, limit = is_signed ? (-1UL >> 1) + is_negative : -1UL;
    for (int digit; (digit = digit_in(__pcc_peek(SOURCE), BASE)) < (unsigned)base; __pcc_accepted = __pcc_scanned) {
        overflows |= value > (limit - digit) / base;
        value = value * base + digit;
        __pcc_advance(SOURCE);
    }
    if (!__pcc_accepted && !__pcc_failure) __pcc_failure = MISMATCH;
    if (!overflows) return is_negative ? -value : value;
    errno = ERANGE;
    return limit;
}

// `set` is what follows the `[` of a conversion.
static int is_in_set(const unsigned char *set, int byte) {
    int is_inverted = *set == '^', is_found = 0;
    set += is_inverted;
    for (int at = 0; !at || set[at] != ']'; at++) {
        int is_range = at && set[at] == '-' && set[at + 1] != ']' && set[at - 1] <= set[at + 1];
        is_found |= is_range ? byte >= set[at - 1] && byte <= set[at + 1] : byte == set[at];
    }
    return is_found != is_inverted;
}

static inline void scan_bytes(int SOURCE, int LETTER, long width, const char *set, char *to) {
    if (LETTER == 's') __pcc_scan_space(SOURCE);
    limit_field(SOURCE, width + (LETTER == 'c' && !width));
    long length = 0;
    for (int byte; (byte = __pcc_peek(SOURCE)) != EOF; length++) {
        if (LETTER == 's' ? isspace(byte) : LETTER == '[' && !is_in_set((const unsigned char *)set, byte)) break;
        if (to) to[length] = byte;
        __pcc_advance(SOURCE);
    }
    if (!length && !__pcc_failure) __pcc_failure = MISMATCH;
    if (LETTER != 'c' && length && to) to[length] = 0;
}

inline void __pcc_store_integer(void *to, int bytes, long value) {
    if (bytes == 1) *(char *)to = value;
    else if (bytes == 2) *(short *)to = value;
    else if (bytes == 4) *(int *)to = value;
    else *(long *)to = value;
}

static inline int base_of(int letter) { return letter == 'i' ? 0 : letter == 'o' ? 8 : (letter | 32) == 'x' ? 16 : 10; }
static inline int is_signed(int letter) { return letter == 'd' || letter == 'i'; }

inline void __pcc_scan(int SOURCE, int letter, int bytes, long width, const char *set, int is_assigned, void *to) {
    if (letter == 'c' || letter == 's' || letter == '[') {
        scan_bytes(SOURCE, letter, width, set, to);
    } else if ((letter | 32) == 'a' || ((letter | 32) >= 'e' && (letter | 32) <= 'g')) {
        double value = __pcc_scan_float(SOURCE, bytes == 4, width, 0);
        if (is_assigned && !__pcc_failure) {
            if (bytes == 4) *(float *)to = value;
            else *(double *)to = value;
        }
    } else if (letter == 'p') {
        long number = scan_integer(SOURCE, 16, 0, width);
        if (is_assigned && !__pcc_failure) *(long *)to = number;
    } else {
        long value = letter == 'n' ? __pcc_scanned : scan_integer(SOURCE, base_of(letter), is_signed(letter), width);
        if (is_assigned && !__pcc_failure) __pcc_store_integer(to, bytes, value);
    }
    if (is_assigned && letter != 'n') assigned += !__pcc_failure;
}

static inline long to_integer(const char *string, char **end, int base, int is_signed) {
    if (base == 1 || base < 0 || base > 36) return errno = EINVAL, 0;
    __pcc_scan_start(STRING, string);
    long value = scan_integer(STRING, base, is_signed, 0);
    if (end) *end = (char *)string + __pcc_accepted;
    return value;
}

inline long strtol(const char *string, char **end, int base) { return to_integer(string, end, base, 1); }
inline long long strtoll(const char *string, char **end, int base) { return to_integer(string, end, base, 1); }
inline unsigned long strtoul(const char *string, char **end, int base) { return to_integer(string, end, base, 0); }
inline unsigned long long strtoull(const char *string, char **end, int base) { return strtoul(string, end, base); }
inline long strtoimax(const char *string, char **end, int base) { return strtol(string, end, base); }
inline unsigned long strtoumax(const char *string, char **end, int base) { return strtoul(string, end, base); }
long atol(const char *string) { return strtol(string, 0, 10); }
inline long long atoll(const char *string) { return atol(string); }
inline int atoi(const char *string) { return atol(string); }
