#include "assert.h"

#define CONTAINER(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))
struct account { int id; char name[8]; int flag; };
struct far { char before[40000], name[4]; };
struct first { char name[4]; int n; };
struct __attribute__((packed)) entry { char tag; int *p; };
static int x = 5, y[4] = {1, 2, 3, 4};
static struct far far = {{9}};
static int id_of(char *name) { return CONTAINER(name, struct account, name)->id; }
static int n_of(void *name) { struct first *f = name; return f->n; }
static void clear(void *to, size_t size) { memset(to, 0, size); }
static void swap(void *a, void *b) { for (char *p = a, *q = b; p < (char *)a + 8; p++, q++) *p ^= *q, *q ^= *p, *p ^= *q; }

static int none(void) { return 1; }
static int one(int a) { return a; }
static int narrow(signed char a) { return a; }
static long as_long(long a) { return a + 1; }
static int name_of(struct account *a) { return a->name[0]; }
static float halve(float f) { return f / 2; }
static double promoted(f) float f; { return f; }
struct base { int (*get)(struct base *); };
struct derived { int (*get)(struct derived *); int n; };
static int get(struct derived *d) { return d->n; }
static short twice(short n) { return 2 * n; }

void absent(void) __attribute__((weak));
extern int missing __attribute__((weak));
int other_name(int) __attribute__((weak, alias("one")));

int main(void) {
    ASSERT(5, *(int *)(uintptr_t)&x);
    ASSERT(3, *(int *)((uintptr_t)y + 8));
    ASSERT(4, ((int *)(uintptr_t)(y + 4))[-1]);
    ASSERT(12, (uintptr_t)&y[3] - (uintptr_t)y);
    ASSERT(5, ({ void *tagged = (void *)((uintptr_t)&x | 1); *(int *)((uintptr_t)tagged & ~1UL); }));
    ASSERT(5, ({ void *tagged = (void *)((uintptr_t)&x | 1UL << 63); *(int *)((uintptr_t)tagged << 1 >> 1); }));
    ASSERT(2, ({ uintptr_t both = (uintptr_t)&x ^ (uintptr_t)&y[1]; *(int *)(both ^ (uintptr_t)&x); }));
    ASSERT(0, ({ void *p = aligned_alloc(64, 64); (uintptr_t)p % 64; }));
    ASSERT(1, (uintptr_t)&x != (uintptr_t)y && (void *)(uintptr_t)&x == &x);
    ASSERT(-3, ({ int n = -3; void *context = (void *)(intptr_t)n; (int)(intptr_t)context; }));
    ASSERT(1, ({ static void *failed = (void *)-1; failed == (void *)-1 && failed != &x; }));
    ASSERT(5, ({ static uintptr_t number = (uintptr_t)&x; *(int *)number; }));
    ASSERT(6, ({ int i = 2; (size_t)&((struct account *)0)->name[i]; }));
    ASSERT(1, ({ union { int *p; uintptr_t n; } u = {&x}; u.n == (uintptr_t)&x; }));
    ASSERT(1, ({ int *a = &x, *b = y; swap(&a, &b); *a; }));
    ASSERT(5, ({ struct entry e[2] = {{1, y}, {2, &x}}; e[0] = e[1]; *e->p; }));
    ASSERT(2, ({ static struct entry e = {1, y + 1}; *e.p; }));
    ASSERT(1, ({ short a[2], *least = (short *)-1; for (int i = 2; i--;) if (a + i < least) least = a + i; least == a; }));
    ASSERT(1, (void *)-1 > (void *)&x && (void *)-1 >= (void *)-2 && (void *)1 < (void *)&x);
    ASSERT(1, ({ _Alignas(8) char a[8]; (a + 1 - (char *)0) % 8; }));
    ASSERT(-3, y - (y + 3));
    ASSERT(-2, ({ char rows[3][3]; rows - (rows + 2); }));

    ASSERT(7, ({ struct account a = {7}; id_of(a.name); }));
    ASSERT(7, ({ struct account a = {7}; CONTAINER(a.name, struct account, name)->id; }));
    ASSERT(9, ({ char *name = far.name; CONTAINER(name, struct far, name)->before[0]; }));
    ASSERT(3, ({ struct first f = {"", 3}; n_of(f.name); }));
    ASSERT(0, ({ struct account a = {1, "a", 1}; memset(a.name, 0, 12); a.flag; }));
    ASSERT(0, ({ struct account a = {1, "a", 1}; clear(a.name, 12); a.flag; }));
    ASSERT(0, ({ struct account a = {1, "a", 1}; void *(*f)(void *, int, size_t) = memset; f(a.name, 0, 12); a.flag; }));
    ASSERT(4, ({ struct account a = {1, "a", 4}, b; int i = 1; memcpy(&b.name[i], a.name + i, 11); b.flag; }));

    ASSERT(12, ({ int a[2] = {1}, *p = a, i = 0, old = *a; p[i] = 2; 10 * old + *a; }));
    ASSERT(12, ({ int a[2] = {1}, i = 0, old = *a; a[i] = 2; 10 * old + *a; }));
    ASSERT(257, ({ int a[1] = {1}, old = *a; ((char *)a)[1] = old; *a; }));
    ASSERT(12, ({ int a[2] = {1, 2}, *p = a, old = *p; p++; 10 * old + *p; }));
    ASSERT(12, ({ int a[1] = {1}, old = *a; if (x) *a = 2; 10 * old + *a; }));
    ASSERT(6, ({ int a[1] = {1}, sum = 0, old = *a; again: sum += *a; if (++*a < 4) goto again; sum * old; }));
    ASSERT(1, ({ void *ring[2] = {ring + 1, ring}, **p = ring; p = *p; p = *p; p == ring; }));

    ASSERT(0, ({ if (absent) absent(); absent || &missing; }));
    ASSERT(7, other_name(7));
    ASSERT(1, ((int (*)(int))none)(7));
    ASSERT(8, ({ int (*table[])(int, int) = {(void *)none, (int (*)(int, int))one}; table[0](7, 8) + table[1](7, 8); }));
    ASSERT(7, ({ void *p = one; ((int (*)(int))p)(7); }));
    ASSERT(7, ({ uintptr_t n = (uintptr_t)one; ((int (*)(int))n)(7); }));
    ASSERT(-1, ({ int (*f)(int) = (int (*)(int))narrow; f(-1); }));
    ASSERT(8, ({ void *(*f)(void *) = (void *(*)(void *))as_long; (long)f((void *)7); }));
    ASSERT('a', ({ struct account a = {1, "a"}; int (*f)(void *) = (int (*)(void *))name_of; f(&a); }));
    ASSERT(7, ({ int (*f)() = one; f(7); }));
    ASSERT(3, ({ float (*f)(float) = halve; f(6); }));
    ASSERT(3, ({ double (*f)() = promoted; f(3.0f); }));
    ASSERT(4, ({ struct derived d = {get, 4}; struct base *b = (void *)&d; b->get(b); }));
    ASSERT(6, ({ union { short (*a)(short); unsigned short (*b)(unsigned short); } u = {twice}; u.b(3); }));
}
