// Output, and the conversions of `printf` but for the floating ones.
//
// The checker must be able to prove what a literal format brings in. So divisors are literals, loops count, and the
// longest way through a function is not much longer than the usual one.
#include <pcc/streams.h>
#include <string.h>

// A string is put together here and copied out by inlined code, so that no caller's pointer reaches shared code.
static char *buffer, short_buffer[SHORT_SIZE];
static size_t capacity, room, count;

inline int __pcc_sink(FILE *stream) {
    __core_assert(__core_stream_number(stream) == STDOUT || __core_stream_number(stream) == STDERR);
    return __core_stream_number(stream);
}

inline void __pcc_print_start(int SINK, size_t size) {
    if (SINK & STRING) room = size;
    count = 0;
}

inline int __pcc_printed(void) { return count; }

static void keep(size_t at, int byte) {
    if (at == capacity) {
        char *old = buffer;
        buffer = __core_alloc(capacity = 2 * at + 64);
        if (at) __core_copy(buffer, old, at), __core_free(old);
    }
    buffer[at] = byte;
}

static void keep_short(size_t at, int byte) {
    if (at < SHORT_SIZE) short_buffer[at] = byte;
}

// Gives the string's size, with its terminator.
static size_t end_string(void) {
    size_t length = count < room ? count : room - 1;
    keep(length, 0);
    return length + 1;
}

inline int __pcc_print_end(int SINK, char *to, size_t size) {
    if (SINK & SHORT) {
        size_t length = count;
        if (length >= size) length = size - 1;
        __core_copy(to, short_buffer, length);
        to[length] = 0;
    } else if (SINK & STRING && size) {
        size_t bytes = end_string();
        __core_copy(to, buffer, bytes);
    }
    return count;
}

static void put_anywhere(int SINK, int byte) {
    if (SINK & STDOUT) __core_putc(byte);
    else if (SINK & STDERR) __core_eputc(byte);
    else if (SINK & SHORT) keep_short(count, byte);
    else if (count < room) keep(count, byte);
    if (SINK & COUNTED) count++;
}

// A function would first keep its argument in a variable.
#define PUT(byte) (SINK == STDOUT ? __core_putc(byte) : put_anywhere(SINK, byte))
inline void __pcc_put(int SINK, int byte) { PUT(byte); }

void __pcc_put_text(int SINK, const char *text) {
    for (int byte; (byte = *text); text++) PUT(byte);
}

// Puts the bytes of `word`, lowest first, up to the last that is not 0. Literal text comes so, and needs no memory.
#define PUT_BYTE(index) if (word >> 8 * index) PUT(word >> 8 * index)
void __pcc_put_word(int SINK, long word) {
    PUT(word);
    PUT(word >> 8);
    PUT_BYTE(2); PUT_BYTE(3); PUT_BYTE(4); PUT_BYTE(5); PUT_BYTE(6); PUT_BYTE(7);
}

static inline void put_bytes(int SINK, const char *bytes, size_t length) {
    for (size_t at = 0; at < length; at++) PUT(bytes[at]);
}

void __pcc_repeat(int SINK, int byte, long times) {
    for (; times > 0; times--) PUT(byte);
}

// Puts the last ten digits.
#define PUT_DIGIT(unit) if (value >= unit) PUT(value / unit % 10 + '0')
void __pcc_put_decimal(int SINK, unsigned long value) {
    PUT_DIGIT(1000000000); PUT_DIGIT(100000000); PUT_DIGIT(10000000); PUT_DIGIT(1000000); PUT_DIGIT(100000);
    PUT_DIGIT(10000); PUT_DIGIT(1000); PUT_DIGIT(100); PUT_DIGIT(10);
    PUT(value % 10 + '0');
}

inline int __pcc_digit_letter(int digit, int letter_a) { return digit + '0' + (digit > 9) * (letter_a - '0' - 10); }

static void put_bits(int SINK, unsigned long value, int BITS, int letter_a, int TOP) {
    for (int at = TOP; at >= 0; at -= BITS)
        if (value >> at || !at) PUT(__pcc_digit_letter(value >> at & ((1 << BITS) - 1), letter_a));
}

static inline void put_digits(int SINK, unsigned long value, int base, int letter, int is_wide) {
    if (base == 10) {
        if (is_wide && value >= 10000000000) __pcc_put_decimal(SINK, value / 10000000000);
        __pcc_put_decimal(SINK, value);
    } else if (base == 16) {
        put_bits(SINK, value, 4, letter - ('x' - 'a'), is_wide ? 60 : 28);
    } else {
        put_bits(SINK, value, 3, 0, is_wide ? 63 : 30);
    }
}

inline int __pcc_sign(int is_negative, int flags) {
    return is_negative ? '-' : flags & PLUS ? '+' : flags & SPACE ? ' ' : 0;
}

// Puts what comes before `length` bytes: padding, any sign, and 0 with any `prefix`. It gives the padding after them.
long __pcc_open_field(int SINK, int sign, int prefix, long length, int flags, long width) {
    if (width < 0) flags |= LEFT, width = -width;
    long padding = width - length - !!sign - 2 * !!prefix;
    if (!(flags & (LEFT | ZEROS))) __pcc_repeat(SINK, ' ', padding);
    if (sign) PUT(sign);
    if (prefix) PUT('0'), PUT(prefix);
    if (flags & LEFT) return padding;
    if (flags & ZEROS) __pcc_repeat(SINK, '0', padding);
    return 0;
}

static inline int base_of(int letter) { return letter == 'o' ? 8 : (letter | 32) == 'x' ? 16 : 10; }
static inline int is_signed(int letter) { return letter == 'd' || letter == 'i'; }

static void put_field(int SINK, unsigned long value, int BASE, int IS_WIDE, int letter, int flags, int width,
                      int precision) {
    int sign = 0, length = 0;
    if (is_signed(letter)) sign = __pcc_sign((long)value < 0, flags);
    if (sign == '-') value = -value;
    for (unsigned long rest = value; length < (IS_WIDE ? 22 : 11) && rest; length++) rest /= BASE;
    if (precision < 0) precision = 1;
    else flags &= ~ZEROS;
    int least = length + (BASE == 8 && flags & ALTERNATE);
    if (precision < least) precision = least;
    int prefix = BASE == 16 && flags & ALTERNATE && value ? letter : 0;
    long after = __pcc_open_field(SINK, sign, prefix, precision, flags, width);
    __pcc_repeat(SINK, '0', precision - length);
    if (value) put_digits(SINK, value, BASE, letter, IS_WIDE);
    __pcc_repeat(SINK, ' ', after);
}

// Fills each of the `width` places that has no digit.
static void pad(int SINK, unsigned long value, int BASE, int filler, int width) {
    for (; width > 1; width--)
        if (!(value /= BASE)) PUT(filler);
}

static void put_signed(int SINK, long value, int IS_WIDE, int FILLER, int width) {
    int is_negative = value < 0;
    if (is_negative) value = -value;
    if (FILLER == ' ') pad(SINK, value, 10, ' ', width - is_negative);
    if (is_negative) PUT('-');
    if (FILLER == '0') pad(SINK, value, 10, '0', width - is_negative);
    put_digits(SINK, value, 10, 0, IS_WIDE);
}

inline void __pcc_print_integer(int SINK, long value, int letter, int flags, int width, int precision, int bytes) {
    if (precision >= 0 || flags & ~ZEROS || width < 0) {
        put_field(SINK, value, base_of(letter), bytes == 8, letter, flags, width, precision);
    } else if (is_signed(letter)) {
        put_signed(SINK, value, bytes == 8, !width ? 0 : flags ? '0' : ' ', width);
    } else {
        if (width) pad(SINK, value, base_of(letter), flags ? '0' : ' ', width);
        put_digits(SINK, value, base_of(letter), letter, bytes == 8);
    }
}

inline void __pcc_print_pointer(int SINK, const void *pointer, int letter, int flags, int width, int precision) {
    if (pointer) {
        put_field(SINK, (unsigned long)pointer, 16, 1, 'x', flags | ALTERNATE, width, precision);
    } else {
        long after = __pcc_open_field(SINK, 0, 0, 5, flags & LEFT, width);
        __pcc_put_word(SINK, '(' | 'n' << 8 | 'i' << 16 | 'l' << 24 | (long)')' << 32);
        __pcc_repeat(SINK, ' ', after);
    }
}

// A null string is printed as glibc does.
static void put_string_field(int SINK, const char *text, int flags, int width, long precision) {
    if (!text) text = precision < 0 || precision > 5 ? "(null)" : "";
    long length = strnlen(text, precision), after = __pcc_open_field(SINK, 0, 0, length, flags & LEFT, width);
    put_bytes(SINK, text, length);
    __pcc_repeat(SINK, ' ', after);
}

inline void __pcc_print_string(int SINK, const char *text, int letter, int flags, int width, int precision) {
    if (width || precision >= 0) put_string_field(SINK, text, flags, width, precision);
    else if (text) __pcc_put_text(SINK, text);
    else __pcc_put_word(SINK, '(' | 'n' << 8 | 'u' << 16 | 'l' << 24 | (long)'l' << 32 | (long)')' << 40);
}

static void put_char_field(int SINK, int byte, int flags, int width) {
    long after = __pcc_open_field(SINK, 0, 0, 1, flags & LEFT, width);
    PUT(byte);
    __pcc_repeat(SINK, ' ', after);
}

inline void __pcc_print_char(int SINK, int byte, int letter, int flags, int width, int precision) {
    if (width) put_char_field(SINK, byte, flags, width);
    else PUT(byte);
}

inline int putchar(int byte) { return __core_putc(byte), byte & 255; }
inline int fputc(int byte, FILE *stream) { return __pcc_put(__pcc_sink(stream), byte), byte & 255; }
inline int putc(int byte, FILE *stream) { return fputc(byte, stream); }
inline int fputs(const char *text, FILE *stream) { return __pcc_put_text(__pcc_sink(stream), text), 1; }

int puts(const char *text) {
    const char *end = text;
    for (int byte; (byte = *end); end++) __core_putc(byte);
    __core_putc('\n');
    return end - text + 1;
}

inline size_t fwrite(const void *from, size_t size, size_t items, FILE *stream) {
    put_bytes(__pcc_sink(stream), from, size * items);
    return items * !!size;
}

// The host does the buffering.
inline int fflush(FILE *stream) { return __core_flush(), 0; }
inline int setvbuf(FILE *stream, char *space, int mode, size_t size) { return 0; }
inline void setbuf(FILE *stream, char *space) {}
