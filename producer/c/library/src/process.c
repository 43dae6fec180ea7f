// The start and the end of a run, and error numbers.
#include <errno.h>
#include <pcc/streams.h>

int errno;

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
inline void abort(void) { __core_assert(0); }

inline void exit(int status) {
    if (__core_needs("atexit")) run_handlers();
    __core_exit(status);
}

char *strerror(int number) {
    switch (number) {
    case 0: return "Success";
    case EPERM: return "Operation not permitted";
    case ENOENT: return "No such file or directory";
    case EINTR: return "Interrupted system call";
    case EIO: return "Input/output error";
    case EAGAIN: return "Resource temporarily unavailable";
    case ENOMEM: return "Cannot allocate memory";
    case EACCES: return "Permission denied";
    case EFAULT: return "Bad address";
    case EBUSY: return "Device or resource busy";
    case EEXIST: return "File exists";
    case ENODEV: return "No such device";
    case EINVAL: return "Invalid argument";
    case ENOSPC: return "No space left on device";
    case EDOM: return "Numerical argument out of domain";
    case ERANGE: return "Numerical result out of range";
    case ENOSYS: return "Function not implemented";
    case EOVERFLOW: return "Value too large for defined data type";
    case EILSEQ: return "Invalid or incomplete multibyte or wide character";
    case ENOTSUP: return "Operation not supported";
    case ETIMEDOUT: return "Connection timed out";
    default: return "Unknown error";
    }
}

void perror(const char *prefix) {
    if (prefix && *prefix) __pcc_put_text(STDERR, prefix), __pcc_put_text(STDERR, ": ");
    __pcc_put_text(STDERR, strerror(errno));
    __core_eputc('\n');
}
