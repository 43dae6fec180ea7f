#include "assert.h"
#include <setjmp.h>

static jmp_buf outer, inner, several[3];
static int global;
static int jump(jmp_buf to, int value) { longjmp(to, value); }
static int descend(int depth) { char local[8] = {depth}; return depth ? descend(depth - 1) + local[0] : jump(outer, 7); }
static void pass_through(void) { if (!setjmp(inner)) jump(outer, 2); step(9); }
static int nest(int depth, jmp_buf top) { jmp_buf own; if (setjmp(own)) return depth; return depth < 3 ? 10 * nest(depth + 1, depth == 1 ? own : top) : jump(top, 1); }
static int compare(const void *a, const void *b) { return jump(outer, 5); }
struct big { long a[4]; };
static struct big no_struct(void) { longjmp(outer, 1); }

static void leave(int *digit) { step(*digit); }
static void spoil(int *n) { *n = 0; }
#define GUARD(name, digit) __attribute__((cleanup(leave))) int name = digit
static int early(int n) { GUARD(a, 1); { GUARD(b, 2); if (n) return step(3); } return step(4); }
static int result_first(void) { __attribute__((cleanup(spoil))) int n = 5; return n; }
static void skips_cleanup(void) { GUARD(a, 1); longjmp(outer, 1); }

static int interpret(const char *code) {
    static void *const table[] = {&&stop, &&add, &&twice};
    int total = 0;
    goto *table[*code++];
add: total++; goto *table[*code++];
twice: total *= 2; goto *table[*code++];
stop: return total;
}
static int by_distance(int n) { static const int apart[] = {&&a - &&a, &&b - &&a}; goto *(&&a + apart[n]); a: return 1; b: return 2; }
static int backward(void) { int n = 0; again: n++; void *next = n < 4 ? &&again : &&done; goto *next; done: return n; }
static int stacked(int n) { int *all[8], sum = 0; for (int i = 0; i < n; i++) *(all[i] = __builtin_alloca(4)) = i; while (n--) sum += *all[n]; return sum; }

__attribute__((constructor)) static void second(void) { step(2); }
__attribute__((constructor(200))) static void first(void) { step(1); }
__attribute__((constructor)) static void third(void) { step(3); }
__attribute__((destructor(200))) static void last(void) { _Exit(trail != 78); }
__attribute__((destructor)) static void before_last(void) { step(8); }

int main(void) {
    ASSERT(123, trail);
    TRAIL(13, if (!setjmp(outer)) step(1), jump(outer, 1), step(2); else step(3));
    TRAIL(1, switch (setjmp(outer)) { case 0: jump(outer, 0); case 1: step(1); });
    TRAIL(7, switch (setjmp(outer)) { case 0: descend(20); break; case 7: step(7); });
    TRAIL(2, if (setjmp(outer) == 2) step(2); else pass_through());
    TRAIL(123, volatile int n = 0; setjmp(outer); if (step(++n) < 3) jump(outer, 1));
    TRAIL(4, global = 4; if (!setjmp(outer)) global = jump(outer, 1); step(global));
    TRAIL(4, int kept = 4; if (!setjmp(outer)) kept = jump(outer, 1); step(kept));
    TRAIL(5, int a[2] = {0}; if (setjmp(outer)) step(5); else qsort(a, 2, sizeof *a, compare));
    TRAIL(6, void (*f)(jmp_buf, int) = longjmp; if (setjmp(outer)) step(6); else f(outer, 1));
    TRAIL(8, static struct big b = {{8}}; if (!setjmp(outer)) b = no_struct(); step(b.a[0]));
    TRAIL(1, volatile int i; for (i = 0; i < 3; i++) if (setjmp(several[i])) break; if (!trail) step(1), jump(several[0], 1));
    TRAIL(11, int top = 0; setjmp(several[top++]); if (step(top), trail < 10) jump(several[0], 1));
    ASSERT(10, nest(0, outer));

    TRAIL(321, { GUARD(a, 1); GUARD(b, 2); step(3); });
    TRAIL(321, early(1));
    TRAIL(241, early(0));
    ASSERT(5, result_first());
    TRAIL(1323, for (int i = 1;; i++) { GUARD(a, 3); if (step(i) == 1) continue; break; });
    TRAIL(221, for (GUARD(a, 1); trail < 10;) step(2));
    TRAIL(213, { GUARD(a, 1); { GUARD(b, 2); goto out; } } out: step(3));
    TRAIL(221, { GUARD(a, 1); within: if (step(2), trail < 10) goto within; });
    TRAIL(11, { before:; GUARD(a, 1); if (!trail) goto before; });
    TRAIL(12, switch (global) { default: { GUARD(a, 1); break; } } step(2));
    TRAIL(12, step(({ GUARD(a, 1); a + 1; })));
    TRAIL(0, if (!setjmp(outer)) skips_cleanup());

    ASSERT(5, interpret("\1\1\2\1"));
    ASSERT(21, 10 * by_distance(1) + by_distance(0));
    ASSERT(4, backward());
    ASSERT(15, stacked(6));

    TRAIL(125, if (step(1) && (step(2) || step(3))) step(5); else step(6));
    TRAIL(1036, step(1); if (step(0) && step(2) || !step(3)) step(5); else step(6));
    TRAIL(1025, step(1); step(!(step(0) || step(2)) ? 4 : 5));
    TRAIL(102, step(1) && step(0) || step(2));
    TRAIL(210, int n = 3; while (n--) step(n));
    ASSERT(-1, ({ int n = 3; while (n--) {} n; }));
    ASSERT(2, ({ int n = 3; while (n-- > 0) break; n; }));
    ASSERT(3, ({ const char *s = "ab", *p = s; while (*p++) {} p - s; }));
    ASSERT(1, ({ int i = 1; i = step(i++); i; }));
    ASSERT(12, ({ int a[2] = {0}, i = 0, *p = a; *p++ = ++i; *p++ = ++i; 10 * a[0] + a[1]; }));
    TRAIL(1, trail = 0; step(0 * trail++); trail /= 10);

    // The destructors turn this status into 0.
    trail = 7;
    return fflush(stdout), 1;
}
