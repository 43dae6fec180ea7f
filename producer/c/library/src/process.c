// The start and the end of a run, and signals.
#include <pcc/core.h>
#include <signal.h>

enum { HANDLERS = 32 };
typedef void handler(void);
static handler *handlers[HANDLERS];
static int handler_count;

int atexit(handler *function) {
    if (handler_count == HANDLERS) return -1;
    handlers[handler_count++] = function;
    return 0;
}

static void run_handlers(void) {
    while (handler_count) handlers[--handler_count]();
}

inline void _Exit(int status) { __core_exit(status); }
inline void _exit(int status) { __core_exit(status); }
inline void abort(void) { __core_assert(0); }

inline void exit(int status) {
    if (__core_needs("atexit")) run_handlers();
    __core_exit(status);
}

// Only `raise` sends a signal.
static __pcc_signal_handler *actions[NSIG];

__pcc_signal_handler *signal(int number, __pcc_signal_handler *action) {
    if (number <= 0 || number >= NSIG || number == SIGKILL) return SIG_ERR;
    __pcc_signal_handler *old = actions[number];
    actions[number] = action;
    return old;
}

int raise(int number) {
    if (number < 0 || number >= NSIG) return -1;
    if (number && actions[number] == SIG_DFL) abort();
    if (number && actions[number] != SIG_IGN) actions[number](number);
    return 0;
}
