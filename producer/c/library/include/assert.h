#undef assert
#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
void __core_assert(_Bool);
// It names no file or line, so comments do not reach the pin. A run that aborts reports the statement.
#define assert(condition) __core_assert(condition)
#endif
#define static_assert _Static_assert
