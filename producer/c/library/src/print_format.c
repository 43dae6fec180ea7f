// The `printf` family, for formats that are known only at run time. A conversion that is not supported aborts.
#include <pcc/streams.h>
#include <stdarg.h>

static inline int flag_of(int c) {
    return (c == '-') * LEFT | (c == '+') * PLUS | (c == ' ') * SPACE | (c == '#') * ALTERNATE | (c == '0') * ZEROS;
}

static inline int is_digit(unsigned c) { return c - '0' < 10; }

static void put_all(int sink, size_t size, const char *format, va_list arguments) {
    sink |= COUNTED;
    __pcc_print_start(sink, size);
    for (int c; (c = *format++);) {
        if (c != '%' || (*format == '%' && format++)) {
            __pcc_put(sink, c);
            continue;
        }
        int flags = 0, width = 0, precision = -1, bytes = 4;
        for (int flag; (flag = flag_of(*format)) || *format == '\''; format++) flags |= flag;
        if (*format == '*') format++, width = va_arg(arguments, int);
        while (is_digit(*format)) width = 10 * width + *format++ - '0';
        if (*format == '.') {
            precision = 0;
            if (*++format == '*') format++, precision = va_arg(arguments, int);
            while (is_digit(*format)) precision = 10 * precision + *format++ - '0';
        }
        for (; (c = *format++) == 'h' || c == 'l' || c == 'j' || c == 'z' || c == 't' || c == 'L';)
            bytes = c == 'h' ? bytes / 2 : 8;
        int lower = c | 32, spare_bits = 64 - 8 * bytes;
        if (c == 'd' || c == 'i' || c == 'u' || c == 'o' || lower == 'x') {
            long value = va_arg(arguments, long) << spare_bits;
            value = c == 'd' || c == 'i' ? value >> spare_bits : (unsigned long)value >> spare_bits;
            __pcc_print_integer(sink, value, c, flags, width, precision, 8);
        } else if (lower == 'a' || (lower >= 'e' && lower <= 'g')) {
            __pcc_print_float(sink, va_arg(arguments, double), c, flags, width, precision);
        } else if (c == 'p') {
            __pcc_print_pointer(sink, va_arg(arguments, void *), c, flags, width, precision);
        } else if (c == 'n') {
            __pcc_store_integer(va_arg(arguments, void *), bytes, __pcc_printed());
        } else {
            __core_assert((c == 's' || c == 'c') && bytes == 4);
            if (c == 's') __pcc_print_string(sink, va_arg(arguments, char *), c, flags, width, precision);
            else __pcc_print_char(sink, va_arg(arguments, int), c, flags, width, precision);
        }
    }
}

static inline int print(int sink, char *to, size_t size, const char *format, va_list arguments) {
    put_all(sink, size, format, arguments);
    return __pcc_print_end(sink, to, size);
}

inline int vprintf(const char *format, va_list list) { return print(STDOUT, 0, 0, format, list); }
inline int vfprintf(FILE *to, const char *format, va_list list) { return print(__pcc_sink(to), 0, 0, format, list); }
inline int vsnprintf(char *to, size_t size, const char *format, va_list list) {
    return print(STRING, to, size, format, list);
}
inline int vsprintf(char *to, const char *format, va_list list) { return vsnprintf(to, -1, format, list); }
int printf(const char *format, ...) { return vprintf(format, __core_arguments()); }
int fprintf(FILE *to, const char *format, ...) { return vfprintf(to, format, __core_arguments()); }
int snprintf(char *to, size_t size, const char *format, ...) { return vsnprintf(to, size, format, __core_arguments()); }
int sprintf(char *to, const char *format, ...) { return vsprintf(to, format, __core_arguments()); }

int vasprintf(char **to, const char *format, va_list list) {
    size_t size = vsnprintf(0, 0, format, list) + 1;
    return vsnprintf(*to = __core_alloc(size), size, format, list);
}

int asprintf(char **to, const char *format, ...) { return vasprintf(to, format, __core_arguments()); }
