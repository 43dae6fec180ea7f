// The "C" locale.

static inline int is_among(long c, long from, unsigned long count) { return c - from < count; }

inline int isdigit(int c) { return is_among(c, '0', 10); }
inline int islower(int c) { return is_among(c, 'a', 26); }
inline int isupper(int c) { return is_among(c, 'A', 26); }
inline int isalpha(int c) { return islower(c | 32); }
inline int isalnum(int c) { return isalpha(c) || isdigit(c); }
inline int isxdigit(int c) { return isdigit(c) || is_among(c | 32, 'a', 6); }
inline int isascii(int c) { return is_among(c, 0, 128); }
inline int isblank(int c) { return c == ' ' || c == '\t'; }
inline int isspace(int c) { return c == ' ' || is_among(c, '\t', 5); }
inline int iscntrl(int c) { return is_among(c, 0, ' ') || c == 127; }
inline int isprint(int c) { return is_among(c, ' ', 95); }
inline int isgraph(int c) { return is_among(c, '!', 94); }
inline int ispunct(int c) { return isgraph(c) && !isalnum(c); }
inline int tolower(int c) { return c | isupper(c) << 5; }
inline int toupper(int c) { return c ^ islower(c) << 5; }
