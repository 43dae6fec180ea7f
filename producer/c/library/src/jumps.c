// What leaving a function needs: `longjmp`, and the blocks of an `alloca` that a call reaches more than once.
#include <pcc/core.h>

// Not inlined: the front end tests for a jump after each call that leads here.
void __core_unwind(long ticket, int value);

void longjmp(long *buffer, int value) {
    long ticket = buffer[0];
    __core_assert(ticket);
    __core_unwind(ticket, value + !value);
}

void _longjmp(long *buffer, int value) { longjmp(buffer, value); }
void siglongjmp(long *buffer, int value) { longjmp(buffer, value); }

inline void *__pcc_chain(void *chain, void *block) {
    void **link = __core_alloc(2 * sizeof *link);
    link[0] = chain, link[1] = block;
    return link;
}

void __pcc_free_chain(void **link) {
    while (link) {
        void **next = link[0];
        __core_free(link[1]);
        __core_free(link);
        link = next;
    }
}
