// The host's clocks, and the Gregorian calendar. Local time is UTC.
#include <ctype.h>
#include <errno.h>
#include <pcc/core.h>
#include <stdio.h>
#include <sys/time.h>

enum { DAY = 86400, DAYS_OF_400_YEARS = 146097, MILLION = 1000000 };

inline clock_t clock(void) { return __core_clock(); }
inline double difftime(time_t later, time_t earlier) { return later - earlier; }
inline void tzset(void) {}

inline time_t time(time_t *to) {
    time_t now = __core_time();
    if (to) *to = now;
    return now;
}

inline int clock_gettime(clockid_t which, struct timespec *to) {
    long microseconds = which == CLOCK_REALTIME ? __core_time() * MILLION : __core_clock();
    *to = (struct timespec){microseconds / MILLION, microseconds % MILLION * 1000};
    return -(microseconds < 0);
}

inline int timespec_get(struct timespec *to, int base) { return base == TIME_UTC && !clock_gettime(CLOCK_REALTIME, to); }
inline int gettimeofday(struct timeval *to, void *zone) { return *to = (struct timeval){__core_time(), 0}, 0; }

static inline long floor_of(long value, long unit) { return value / unit - (value % unit < 0); }
static inline long rest_of(long value, long unit) { return (value % unit + unit) % unit; }

// The days from 1970 to the start of a month, where 0 is January and any number counts on.
static long days_before(long year, long month) {
    // A year that starts in March has its leap day last.
    year += floor_of(month - 2, 12);
    long leap_days = floor_of(year, 4) - floor_of(year, 100) + floor_of(year, 400);
    return 365 * year + leap_days + (153 * rest_of(month - 2, 12) + 2) / 5 - 719468;
}

static int split(time_t moment, struct tm *to) {
    long days = floor_of(moment, DAY), second = rest_of(moment, DAY);
    long year = 1971 + floor_of(400 * days, DAYS_OF_400_YEARS), month = 11;
    for (int tries = 0; tries < 2 && days_before(year, 0) > days; tries++) year--;
    while (month > 0 && days_before(year, month) > days) month--;
    if (year - 1900 != (int)(year - 1900)) return errno = EOVERFLOW, 0;
    *to = (struct tm){second % 60, second / 60 % 60, second / 3600, days - days_before(year, month) + 1, month,
                      year - 1900, rest_of(days + 4, 7), days - days_before(year, 0), .tm_zone = "GMT"};
    return 1;
}

static struct tm shared;

inline struct tm *gmtime_r(const time_t *moment, struct tm *to) { return split(*moment, to) ? to : NULL; }
inline struct tm *gmtime(const time_t *moment) { return gmtime_r(moment, &shared); }
inline struct tm *localtime(const time_t *moment) { return localtime_r(moment, &shared); }

inline struct tm *localtime_r(const time_t *moment, struct tm *to) {
    return split(*moment, to) ? to->tm_zone = "UTC", to : NULL;
}

static time_t moment_of(const struct tm *t) {
    long days = days_before(t->tm_year + 1900L, t->tm_mon) + t->tm_mday - 1;
    return days * DAY + t->tm_hour * 3600L + t->tm_min * 60L + t->tm_sec;
}

time_t timegm(struct tm *t) {
    time_t moment = moment_of(t);
    return gmtime_r(&moment, t) ? moment : -1;
}

time_t mktime(struct tm *t) {
    time_t moment = moment_of(t) - 3600 * (t->tm_isdst > 0);
    return localtime_r(&moment, t) ? moment : -1;
}

static const char days[][10] = {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "?"};
static const char months[][10] = {"January", "February", "March", "April", "May", "June", "July", "August",
                                  "September", "October", "November", "December", "?"};

// The number of the week by ISO 8601, plus 100 times its year. A week belongs to the year of its Thursday.
static long iso_week(const struct tm *t) {
    long year = t->tm_year + 1900L, thursday = days_before(year, 0) + t->tm_yday + 3 - (t->tm_wday + 6) % 7;
    year += (thursday >= days_before(year + 1, 0)) - (thursday < days_before(year, 0));
    return 100 * year + (thursday - days_before(year, 0)) / 7 + 1;
}

static const char *shorthand(int letter) {
    switch (letter) {
    case 'c': return "%a %b %e %T %Y";
    case 'D': case 'x': return "%m/%d/%y";
    case 'F': return "%Y-%m-%d";
    case 'r': return "%I:%M:%S %p";
    case 'R': return "%H:%M";
    case 'T': case 'X': return "%H:%M:%S";
    default: return NULL;
    }
}

enum { FIELD_SIZE = 32 };

// `flag` may be glibc's `-`, `_`, `0` or `^`.
static void write_field(char *to, int letter, int flag, int least, const struct tm *t) {
    long year = t->tm_year + 1900L, number = 0;
    int width = 2, length = -1;
    const char *text = NULL;
    switch (letter) {
    case 'a': length = 3;
    case 'A': text = days[t->tm_wday < 7u ? t->tm_wday : 7]; break;
    case 'b': case 'h': length = 3;
    case 'B': text = months[t->tm_mon < 12u ? t->tm_mon : 12]; break;
    case 'n': text = "\n"; break;
    case 't': text = "\t"; break;
    case '%': text = "%"; break;
    case 'p': text = t->tm_hour > 11 ? "PM" : "AM"; break;
    case 'P': text = t->tm_hour > 11 ? "pm" : "am"; break;
    case 'z': text = t->tm_isdst < 0 ? "" : "+0000"; break;
    case 'Z': text = t->tm_zone ? t->tm_zone : "UTC"; break;
    case 'C': number = floor_of(year, 100), width = 1; break;
    case 'd': case 'e': number = t->tm_mday; break;
    case 'g': number = rest_of(floor_of(iso_week(t), 100), 100); break;
    case 'G': number = floor_of(iso_week(t), 100), width = 1; break;
    case 'H': case 'k': number = t->tm_hour; break;
    case 'I': case 'l': number = (t->tm_hour + 11) % 12 + 1; break;
    case 'j': number = t->tm_yday + 1, width = 3; break;
    case 'm': number = t->tm_mon + 1; break;
    case 'M': number = t->tm_min; break;
    case 's': number = moment_of(t), width = 1; break;
    case 'S': number = t->tm_sec; break;
    case 'u': number = (t->tm_wday + 6) % 7 + 1, width = 1; break;
    case 'U': number = (t->tm_yday + 7 - t->tm_wday) / 7; break;
    case 'V': number = rest_of(iso_week(t), 100); break;
    case 'w': number = t->tm_wday, width = 1; break;
    case 'W': number = (t->tm_yday + 7 - (t->tm_wday + 6) % 7) / 7; break;
    case 'y': number = rest_of(year, 100); break;
    case 'Y': number = year, width = 1; break;
    default: snprintf(to, FIELD_SIZE, "%%%c", letter); return;
    }
    if (!flag && (letter == 'e' || letter == 'k' || letter == 'l')) flag = '_';
    if (flag == '-') width = 1;
    if (width < least) width = least;
    if (text) snprintf(to, FIELD_SIZE, "%*.*s", least, length, text);
    else if (flag == '_') snprintf(to, FIELD_SIZE, "%*ld", width, number);
    else snprintf(to, FIELD_SIZE, "%0*ld", width, number);
    for (; flag == '^' && *to; to++) *to = toupper(*to);
}

// Writes from `at` on, as far as there is room, and gives where the whole text would end.
static size_t write_time(char *to, size_t at, size_t size, const char *format, const struct tm *t) {
    for (; *format; format++) {
        char field[FIELD_SIZE] = {*format};
        if (*format == '%' && format[1]) {
            int flag = *++format == '-' || *format == '_' || *format == '0' || *format == '^' ? *format : 0;
            if (flag && format[1]) format++;
            int least = 0;
            while (isdigit(*format) && format[1]) least = 10 * least + *format++ - '0';
            if ((*format == 'E' || *format == 'O') && format[1]) format++;
            const char *longer = shorthand(*format);
            if (longer) at = write_time(to, at, size, longer, t), field[0] = 0;
            else write_field(field, *format, flag, least, t);
        }
        for (const char *next = field; *next; next++, at++)
            if (at < size) to[at] = *next;
    }
    return at;
}

size_t strftime(char *to, size_t size, const char *format, const struct tm *t) {
    size_t length = write_time(to, 0, size, format, t);
    if (length >= size) return 0;
    to[length] = 0;
    return length;
}

static char line[FIELD_SIZE + 8];

inline char *asctime_r(const struct tm *t, char *to) { return t && strftime(to, 26, "%c\n", t) ? to : NULL; }
inline char *asctime(const struct tm *t) { return t && strftime(line, sizeof line, "%c\n", t) ? line : NULL; }
inline char *ctime(const time_t *moment) { return asctime(localtime(moment)); }
char *ctime_r(const time_t *moment, char *to) { return asctime_r(localtime_r(moment, &(struct tm){0}), to); }
