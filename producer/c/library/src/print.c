// Output, and the conversions of `printf` but for the floating ones.
#include <pcc/streams.h>
#include <string.h>

// A string is put together here and copied out by inlined code, so that no caller's pointer reaches shared code.
static char *buffer;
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

// Gives the string's size, with its terminator.
static size_t end_string(void) {
    size_t length = count < room ? count : room - 1;
    keep(length, 0);
    return length + 1;
}

inline int __pcc_print_end(int SINK, char *to, size_t size) {
    if (SINK & STRING) {
        if (size) {
            size_t bytes = end_string();
            __core_copy(to, buffer, bytes);
        }
    }
    return count;
}

static void put_anywhere(int SINK, int byte) {
    if (SINK & STDOUT) __core_putc(byte);
    else if (SINK & STDERR) __core_eputc(byte);
    else if (count < room) keep(count, byte);
    if (SINK & COUNTED) count++;
}

inline void __pcc_put(int SINK, int byte) {
    if (SINK == STDOUT) __core_putc(byte);
    else put_anywhere(SINK, byte);
}

void __pcc_put_text(int SINK, const char *text) {
    for (int byte; (byte = *text); text++) __pcc_put(SINK, byte);
}

static void put_bytes(int SINK, const char *bytes, size_t length) {
    for (; length; length--, bytes++) __pcc_put(SINK, *bytes);
}

void __pcc_repeat(int SINK, int byte, long times) {
    for (; times > 0; times--) __pcc_put(SINK, byte);
}

void __pcc_put_digits(int SINK, unsigned long value, int base, int letter_a) {
    unsigned long unit = 1;
    while (value / unit >= base) unit *= base;
    for (; unit; unit /= base) {
        long digit = value / unit % base;
        __pcc_put(SINK, digit + '0' + (digit > 9) * (letter_a - '0' - 10));
    }
}

static void put_signed(int SINK, long value) {
    if (value < 0) {
        __pcc_put(SINK, '-');
        value = -value;
    }
    __pcc_put_digits(SINK, value, 10, 0);
}

inline int __pcc_sign(int is_negative, int flags) {
    return is_negative ? '-' : flags & PLUS ? '+' : flags & SPACE ? ' ' : 0;
}

// Puts what comes before `length` bytes: padding, any sign, and 0 with any `prefix`. It gives the padding after them.
long __pcc_open_field(int SINK, int sign, int prefix, long length, int flags, long width) {
    if (width < 0) flags |= LEFT, width = -width;
    long padding = width - length - !!sign - 2 * !!prefix;
    if (!(flags & (LEFT | ZEROS))) __pcc_repeat(SINK, ' ', padding);
    if (sign) __pcc_put(SINK, sign);
    if (prefix) __pcc_put(SINK, '0'), __pcc_put(SINK, prefix);
    if (flags & LEFT) return padding;
    if (flags & ZEROS) __pcc_repeat(SINK, '0', padding);
    return 0;
}

static inline int base_of(int letter) { return letter == 'o' ? 8 : (letter | 32) == 'x' ? 16 : 10; }
static inline int is_signed(int letter) { return letter == 'd' || letter == 'i'; }

static void put_field(int SINK, unsigned long value, int letter, int flags, int width, int precision) {
    int base = base_of(letter), sign = 0, length = 0;
    if (is_signed(letter)) sign = __pcc_sign((long)value < 0, flags);
    if (sign == '-') value = -value;
    for (unsigned long rest = value; rest; rest /= base) length++;
    if (precision < 0) precision = 1;
    else flags &= ~ZEROS;
    int least = length + (flags & ALTERNATE && base == 8);
    if (precision < least) precision = least;
    int prefix = flags & ALTERNATE && base == 16 && value ? letter : 0;
    long after = __pcc_open_field(SINK, sign, prefix, precision, flags, width);
    __pcc_repeat(SINK, '0', precision - length);
    if (value) __pcc_put_digits(SINK, value, base, letter - ('x' - 'a'));
    __pcc_repeat(SINK, ' ', after);
}

// The common `%08x` and `%3u`.
static void put_padded(int SINK, unsigned long value, int base, int letter_a, int filler, int width) {
    for (unsigned long rest = value / base; rest; rest /= base) width--;
    __pcc_repeat(SINK, filler, width - 1);
    __pcc_put_digits(SINK, value, base, letter_a);
}

inline void __pcc_print_integer(int SINK, long value, int letter, int flags, int width, int precision) {
    if (precision >= 0 || flags & ~ZEROS || width < 0 || (width && is_signed(letter)))
        put_field(SINK, value, letter, flags, width, precision);
    else if (is_signed(letter)) put_signed(SINK, value);
    else if (width) put_padded(SINK, value, base_of(letter), letter - ('x' - 'a'), flags ? '0' : ' ', width);
    else __pcc_put_digits(SINK, value, base_of(letter), letter - ('x' - 'a'));
}

static void put_string_field(int SINK, const char *text, int flags, int width, long precision) {
    long length = strnlen(text, precision), after = __pcc_open_field(SINK, 0, 0, length, flags & LEFT, width);
    put_bytes(SINK, text, length);
    __pcc_repeat(SINK, ' ', after);
}

inline void __pcc_print_string(int SINK, const char *text, int letter, int flags, int width, int precision) {
    if (width || precision >= 0) put_string_field(SINK, text, flags, width, precision);
    else __pcc_put_text(SINK, text);
}

static void put_char_field(int SINK, int byte, int flags, int width) {
    long after = __pcc_open_field(SINK, 0, 0, 1, flags & LEFT, width);
    __pcc_put(SINK, byte);
    __pcc_repeat(SINK, ' ', after);
}

inline void __pcc_print_char(int SINK, int byte, int letter, int flags, int width, int precision) {
    if (width) put_char_field(SINK, byte, flags, width);
    else __pcc_put(SINK, byte);
}

inline int putchar(int byte) { return __core_putc(byte), byte & 255; }
inline int fputc(int byte, FILE *stream) { return __pcc_put(__pcc_sink(stream), byte), byte & 255; }
inline int putc(int byte, FILE *stream) { return fputc(byte, stream); }
inline int fputs(const char *text, FILE *stream) { return __pcc_put_text(__pcc_sink(stream), text), 1; }

int puts(const char *text) {
    int length = 0;
    for (int byte; (byte = text[length++]);) __core_putc(byte);
    __core_putc('\n');
    return length;
}

inline size_t fwrite(const void *from, size_t size, size_t items, FILE *stream) {
    put_bytes(__pcc_sink(stream), from, size * items);
    return items * !!size;
}

// Nothing is buffered here.
inline int fflush(FILE *stream) { return 0; }
inline int setvbuf(FILE *stream, char *space, int mode, size_t size) { return 0; }
inline void setbuf(FILE *stream, char *space) {}
