#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <float.h>
#include <limits.h>
#include <locale.h>
#include <math.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static char text[300], *end;
static int caught;
static void catch(int number) { caught = number; }
static const char *hidden(const char *format) { return format; }
#define SAME(a, b) assert(!strcmp(a, b))
#define PRINTS(expected, format, ...) \
    SAME((snprintf(text, 99, format, __VA_ARGS__), text), expected); \
    SAME((sprintf(text, hidden(format), __VA_ARGS__), text), expected)
#define SETS(error, condition) assert((errno = 0, condition) && errno == error)
#define DATE(expected, format, moment) SAME((strftime(text, 99, format, gmtime(&(time_t){moment})), text), expected)

int main(void) {
    volatile size_t huge = SIZE_MAX;
    PRINTS("-9223372036854775808 18446744073709551615", "%ld %lu", LONG_MIN, ULONG_MAX);
    PRINTS("10000000000 4294967295 37777777777 0", "%ld %u %o %x", 10000000000, -1, -1, 0);
    PRINTS("  -42|-0042|123456|000ff|   17", "%5d|%05d|%3d|%05x|%5o", -42, -42, 123456, 255, 15);
    PRINTS("(nil) 0x10 1.50", "%p %p %.2Lf", (void *)0, (void *)16, 1.5L);
    PRINTS("  ab|a  |on| é", "%4s|%-3.1s|%s|%3s", "ab", "ab", huge ? "on" : "off", huge ? "é" : "");
    PRINTS("  on", "%*s", (int)huge + 5, huge ? "on" : "off");
    PRINTS("(null)| (null)||", "%s|%7s|%.2s|", hidden(NULL), hidden(NULL), hidden(NULL));
    assert(sprintf(text, "%d", (signed char)(huge << 7)) == 4 && !strcmp(text, "-128"));
    assert(sprintf(text, "%1x%%%c", (unsigned char)huge, 'a') == 4 && !strcmp(text, "ff%a"));
    assert(sprintf(text, "%u %hhu", (short)huge, (int)huge) == 14 && !strcmp(text, "4294967295 255"));
    assert(sprintf(text, "%lu%-3d", huge, 1) == 23 && !strcmp(text, "184467440737095516151  "));
    assert(strcmp(hidden("on"), "o") > 0 && strcmp("on", hidden("one")) < 0 && !strcmp(hidden("a"), "a\0b"));
    assert(snprintf(text, 4, "%s and more", "some") == 13 && !strcmp(text, "som"));
    assert(asprintf(&end, "%d", 123) == 3 && !strcmp(end, "123"));

    SETS(ENOMEM, !malloc(huge));
    SETS(ENOMEM, !calloc(huge / 2, 4));
    SETS(ENOMEM, !realloc(end, huge));
    void *block;
    assert(posix_memalign(&block, 24, 8) == EINVAL && !posix_memalign(&block, 64, 8) && (uintptr_t)block % 64 == 0);
    SETS(EINVAL, strtol("1", &end, 37) == 0);
    SETS(ERANGE, isinf(strtof("1e60", NULL)));
    SETS(ERANGE, strtof("1e-60", NULL) == 0);
    assert(isnan(strtod("nan(a_1)!", &end)) && *end == '!');
    assert(isnan(strtod("nan(7", &end)) && *end == '(');
    assert(strtold("0.5", NULL) == 0.5);
    SETS(ENOENT, !fopen("no/such/file", "r"));
    SETS(ENOENT, remove("no/such/file"));
    assert(!getenv("NO_SUCH_NAME") && !fflush(stdout));
    assert(ungetc('1', stdin) == '1' && scanf("x") == 0 && ungetc('#', stdin) == '#' && getchar() == '#' && getchar() == '1');
    SAME(strerror(EPIPE), "Broken pipe");
    SAME(strerror(999), "Unknown error 999");
    SAME(setlocale(LC_ALL, NULL), "C");
    SAME(localeconv()->decimal_point, ".");
    assert(signal(SIGUSR1, catch) == SIG_DFL && !raise(SIGUSR1) && caught == SIGUSR1);
    assert(signal(SIGUSR1, SIG_IGN) == catch && !raise(SIGUSR1));

    assert(fma(0.1, 10, -1) == 0x1p-54 && fmaf(0.1f, 10, -1) == 0x1p-26f);
    assert(fma(DBL_MAX, 2, -DBL_MAX) == DBL_MAX && fma(1 + 0x1p-52, 1.5, -0x1p-300) == 1.5 + 0x1p-52);
    assert(fma(0x1p-1000, 0x1p-75, 0x1p-1074) == 0x1p-1073 && !signbit(fma(2, 3, -6)));
    assert(remainder(5, 2) == 1 && remainder(7, 2) == -1 && nextafter(1, 0) == 1 - 0x1p-53 && ilogb(0.2) == -3);
    assert(fabs(asinh(1) - 0.881373587019543) < 1e-15 && acosh(1) == 0 && sqrtl(4) == 2);
    srand48(1);
    assert(lrand48() == 89400484 && drand48() > 0.454 && mrand48() == -709454646);

    end = strcpy(text, "a,,b");
    assert(*strsep(&end, ",") == 'a' && !*strsep(&end, ",") && *strsep(&end, ",") == 'b' && !end);
    assert(memccpy(text, "ab:c", ':', 4) == text + 3 && memrchr(text, 'b', 4) == text + 3);

    DATE("Tue 2000-02-29 01:01:01 060", "%a %F %T %j", 951782400 + 3661);
    DATE("Wed Dec 31 23:59:59 1969 PM 11 GMT +0000", "%c %p %I %Z %z", -1);
    DATE("2020-W53-5 00 00 Friday January  1 1", "%G-W%V-%u %U %W %A %B %e %-d", 1609459200);
    DATE("2025-W01 12/30/24 20 %", "%G-W%V %D %C %%", 1735516800);
    DATE("2100-03-01", "%F", 4107542400);
    assert(strftime(text, 4, "%Y", gmtime(&(time_t){0})) == 0);
    struct tm t = {.tm_year = 123, .tm_mon = 13, .tm_mday = 31, .tm_sec = -1};
    assert(timegm(&t) == 1709337599 && t.tm_mon == 2 && t.tm_mday == 1 && t.tm_wday == 5 && t.tm_yday == 60);
    SAME(asctime(&t), "Fri Mar  1 23:59:59 2024\n");
    SETS(EOVERFLOW, !gmtime(&(time_t){1L << 60}));
}
