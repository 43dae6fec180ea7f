// The `scanf` family, for formats that are known only at run time. A conversion that is not supported aborts.
#include <ctype.h>
#include <pcc/streams.h>
#include <stdarg.h>
#include <string.h>

static int scan(int SOURCE, const char *string, const char *format, va_list arguments) {
    __pcc_scan_start(SOURCE, string);
    for (int c; (c = *format++ & 255);) {
        if (c != '%' || (*format == '%' && format++)) {
            if (c == '%' || isspace(c)) __pcc_scan_space(SOURCE);
            if (!isspace(c)) __pcc_scan_byte(SOURCE, c);
            continue;
        }
        int is_assigned = *format != '*', width = 0, bytes = 4;
        for (format += !is_assigned; isdigit(*format); format++) width = 10 * width + *format - '0';
        for (; (c = *format++) == 'h' || c == 'l' || c == 'j' || c == 'z' || c == 't' || c == 'L';)
            bytes = c == 'h' ? bytes / 2 : 8;
        __core_assert(c && strchr(bytes == 4 ? "diuoxXpnaAeEfFgGcs[" : "diuoxXnaAeEfFgG", c));
        __pcc_scan(SOURCE, c, bytes, width, format, is_assigned, is_assigned ? va_arg(arguments, void *) : 0);
        if (c == '[') format = strchr(format + 1 + (*format == '^'), ']') + 1;
    }
    return __pcc_scan_end();
}

inline int vscanf(const char *format, va_list list) { return scan(STDIN, 0, format, list); }
inline int vfscanf(FILE *from, const char *format, va_list list) { return scan(__pcc_source(from), 0, format, list); }
inline int vsscanf(const char *from, const char *format, va_list list) { return scan(STRING, from, format, list); }
int scanf(const char *format, ...) { return vscanf(format, __core_arguments()); }
int fscanf(FILE *from, const char *format, ...) { return vfscanf(from, format, __core_arguments()); }
int sscanf(const char *from, const char *format, ...) { return vsscanf(from, format, __core_arguments()); }
