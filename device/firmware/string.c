/* The memory functions that a C library would provide. Without these, larger and faster ones come from libpcc.a. */
#include <stddef.h>
#include <stdint.h>

void *memmove(void *to, const void *from, size_t length) {
    uint8_t *target = to;
    const uint8_t *source = from;
    if ((uintptr_t)to <= (uintptr_t)from)
        while (length--)
            *target++ = *source++;
    else
        while (length--)
            target[length] = source[length];
    return to;
}

/* The names that Arm's run-time ABI gives it. */
#define SAME_AS_MEMMOVE(name) void *name(void *, const void *, size_t) __attribute__((alias("memmove")))
SAME_AS_MEMMOVE(memcpy);
SAME_AS_MEMMOVE(__aeabi_memcpy);
SAME_AS_MEMMOVE(__aeabi_memmove);
SAME_AS_MEMMOVE(__aeabi_memmove4);
SAME_AS_MEMMOVE(__aeabi_memmove8);
SAME_AS_MEMMOVE(__aeabi_memcpy4);
SAME_AS_MEMMOVE(__aeabi_memcpy8);
