// A function that writes or returns a pointer is inlined, and leaves its loop to a shared one that only reads and
// gives a number. So no caller's pointer reaches another.
#include <ctype.h>
#include <pcc/core.h>

#define BYTE(pointer, index) ((const unsigned char *)(pointer))[index]

inline void *memmove(void *to, const void *from, size_t size) { return __core_copy(to, from, size), to; }
inline void *memcpy(void *to, const void *from, size_t size) { return __core_copy(to, from, size), to; }
inline void *memset(void *to, int byte, size_t size) { return __core_fill(to, byte, size), to; }
inline void *mempcpy(void *to, const void *from, size_t size) { return __core_copy(to, from, size), to + size; }
inline void bcopy(const void *from, void *to, size_t size) { __core_copy(to, from, size); }
inline void bzero(void *to, size_t size) { __core_fill(to, 0, size); }
inline void *memset_explicit(void *to, int byte, size_t size) { return __core_wipe(to, byte, size), to; }
inline void explicit_bzero(void *to, size_t size) { __core_wipe(to, 0, size); }

// Assigns a struct that is volatile or has volatile members. Whole words are moved first, since they may be addresses.
inline void __pcc_copy_volatile(char *to, const char *from, size_t size) {
    size_t at = 0;
    for (; at + 8 <= size; at += 8) *(void *volatile *)(to + at) = *(void **)(from + at);
    for (; at < size; at++) *(volatile char *)(to + at) = from[at];
}

// The loops over a length are inlined too, so that the checker sees each with its own length and blocks.
inline int memcmp(const void *a, const void *b, size_t size) {
    int difference = 0;
    for (size_t at = 0; at < size && !difference; at++) difference = BYTE(a, at) - BYTE(b, at);
    return difference;
}

inline int bcmp(const void *a, const void *b, size_t size) { return memcmp(a, b, size); }

// The loops over a string move a pointer, so that the checker can follow them through literals of several lengths.
inline size_t strlen(const char *text) {
    const char *end = text;
    while (*end) end++;
    return end - text;
}

// The index of the first `byte`, or `size`.
static inline size_t find_byte(const void *bytes, int byte, size_t size) {
    size_t at = 0;
    while (at < size && BYTE(bytes, at) != byte) at++;
    return at;
}

inline size_t strnlen(const char *text, size_t size) { return find_byte(text, 0, size); }

inline void *memchr(const void *bytes, int byte, size_t size) {
    size_t at = find_byte(bytes, byte & 255, size);
    return at < size ? (void *)bytes + at : 0;
}

inline void *memrchr(const void *bytes, int byte, size_t size) {
    for (size_t at = size; at > 0; at--)
        if (BYTE(bytes, at - 1) == (byte & 255)) return (void *)bytes + at - 1;
    return 0;
}

inline void *memccpy(void *to, const void *from, int last, size_t size) {
    size_t at = find_byte(from, last & 255, size);
    __core_copy(to, from, at < size ? at + 1 : size);
    return at < size ? to + at + 1 : 0;
}

inline void *memmem(const void *bytes, size_t size, const void *wanted, size_t length) {
    for (size_t at = 0; at + length <= size; at++)
        if (!memcmp(bytes + at, wanted, length)) return (void *)bytes + at;
    return 0;
}

static int compare(const char *a, const char *b, size_t size, int IS_BOUNDED, int IGNORES_CASE) {
    for (; !IS_BOUNDED || size--; a++, b++) {
        int left = BYTE(a, 0), right = BYTE(b, 0);
        int difference = IGNORES_CASE ? tolower(left) - tolower(right) : left - right;
        if (difference || !left || !right) return difference;
    }
    return 0;
}

inline int strcmp(const char *a, const char *b) { return compare(a, b, 0, 0, 0); }
inline int strcoll(const char *a, const char *b) { return compare(a, b, 0, 0, 0); }
inline int strncmp(const char *a, const char *b, size_t size) { return compare(a, b, size, 1, 0); }
inline int strcasecmp(const char *a, const char *b) { return compare(a, b, 0, 0, 1); }
inline int strncasecmp(const char *a, const char *b, size_t size) { return compare(a, b, size, 1, 1); }

inline char *strcpy(char *to, const char *from) { return __core_copy(to, from, strlen(from) + 1), to; }
inline char *strcat(char *to, const char *from) { return strcpy(to + strlen(to), from), to; }

inline char *stpcpy(char *to, const char *from) {
    size_t length = strlen(from);
    return __core_copy(to, from, length + 1), to + length;
}

inline char *stpncpy(char *to, const char *from, size_t size) {
    size_t length = strnlen(from, size);
    __core_copy(to, from, length);
    __core_fill(to + length, 0, size - length);
    return to + length;
}

inline char *strncpy(char *to, const char *from, size_t size) { return stpncpy(to, from, size), to; }

inline char *strncat(char *to, const char *from, size_t size) {
    size_t start = strlen(to), length = strnlen(from, size);
    __core_copy(to + start, from, length);
    to[start + length] = 0;
    return to;
}

inline size_t strxfrm(char *to, const char *from, size_t size) {
    size_t length = strlen(from);
    __core_copy(to, from, length < size ? length + 1 : size);
    return length;
}

inline char *strdup(const char *text) {
    size_t length = strlen(text);
    return memcpy(__core_alloc(length + 1), text, length);
}

inline char *strndup(const char *text, size_t size) {
    size_t length = strnlen(text, size);
    return memcpy(__core_alloc(length + 1), text, length);
}

// The index of the first or the last `wanted`, the terminator included, or -1.
static long find_char(const char *text, char wanted, int IS_LAST) {
    long found = -1;
    for (const char *at = text;; at++) {
        char c = *at;
        if (c == wanted) found = at - text;
        if (!c || (!IS_LAST && found >= 0)) return found;
    }
}

static long find_text(const char *text, const char *wanted, int IGNORES_CASE) {
    size_t length = strlen(wanted);
    for (long at = 0;; at++) {
        if (!compare(text + at, wanted, length, 1, IGNORES_CASE)) return at;
        if (!text[at]) return -1;
    }
}

static inline char *at_index(const char *text, long index) { return index < 0 ? 0 : (char *)text + index; }
inline char *strchr(const char *text, int wanted) { return at_index(text, find_char(text, wanted, 0)); }
inline char *strrchr(const char *text, int wanted) { return at_index(text, find_char(text, wanted, 1)); }
inline char *strchrnul(const char *text, int wanted) { return strchr(text, wanted) ?: strchr(text, 0); }
inline char *strstr(const char *text, const char *wanted) { return at_index(text, find_text(text, wanted, 0)); }
inline char *strcasestr(const char *text, const char *wanted) { return at_index(text, find_text(text, wanted, 1)); }

static size_t span(const char *text, const char *set, int is_inside) {
    size_t length = 0;
    for (char c; (c = text[length]) && (find_char(set, c, 0) >= 0) == is_inside;) length++;
    return length;
}

inline size_t strspn(const char *text, const char *set) { return span(text, set, 1); }
inline size_t strcspn(const char *text, const char *set) { return span(text, set, 0); }

inline char *strpbrk(const char *text, const char *set) {
    const char *found = text + strcspn(text, set);
    return *found ? (char *)found : 0;
}

inline char *strtok_r(char *text, const char *separators, char **rest) {
    char *token = text ? text : *rest;
    token += strspn(token, separators);
    char *after = token + strcspn(token, separators);
    if (after == token) token = 0;
    if (*after) *after++ = 0;
    *rest = after;
    return token;
}

inline char *strsep(char **rest, const char *separators) {
    char *token = *rest;
    if (token && (*rest = strpbrk(token, separators))) *(*rest)++ = 0;
    return token;
}

// This one must keep a pointer between calls.
char *strtok(char *text, const char *separators) {
    static char *rest;
    return strtok_r(text, separators, &rest);
}
