#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

// The same text, from a format that is read only at run time.
static void at_run_time(const char *format, ...) {
    va_list list;
    va_start(list, format);
    vprintf(format, list);
    va_end(list);
}
#define BOTH(...) (printf(__VA_ARGS__), putchar('\n'), at_run_time(__VA_ARGS__), putchar('\n'))

int main(void) {
    long integers[] = {0, -7, 300, LONG_MIN};
    for (int i = 0; i < 4; i++) {
        long l = integers[i];
        int n = l;
        BOTH("%d|%5d|%-5d|%05d|%+d|% d|%.3d|%8.3d|%.0d|%*d|%ld|%hhd|%hu", n, n, n, n, n, n, n, n, n, -4, n, l, n, n);
        BOTH("%u|%x|%#X|%08x|%3u|%#o|%#.0o|%lo|%#010x|%zu|%%", n, n, n, n, n, n, n, l, n, (size_t)l);
    }
    BOTH("%s|%6s|%-6s|%.2s|%*.*s|%c|%3c|%-3c|", "abc", "abc", "abc", "abc", 4, 1, "abc", 'x', 'y', 'z');
    double reals[] = {0, -0.0, 0.5, 2.5, 0.1, 99.9996, 999999.5, 1e-5, 123456789, 1e100, DBL_TRUE_MIN, INFINITY, NAN};
    for (int i = 0; i < 13; i++) {
        double x = reals[i];
        BOTH("%f|%.0f|%+010.3f|%e|%-10.0E|%g|%#.3g|%.17G|%a|%.1A", x, x, x, x, x, x, x, x, x, x);
    }
    printf("%f\n%.60f\n", DBL_MAX, 0.1);

    char small[6], large[40];
    int before, length = snprintf(small, sizeof small, "%s-%d", "abc", 1234);
    printf("%s %d %d\n", small, length, snprintf(NULL, 0, "%5.1f", 2.25));
    length = printf("%d%n:\n", sprintf(large, "%03d and some text", 7), &before);
    FILE *out = length ? stdout : stderr;
    fprintf(out, "%d %d %s\n", length, before, large);
    fputs("put", out), fputc('s', out), fwrite("\nx", 1, 1, stdout), fprintf(stderr, "not shown %d\n", 1);
}
