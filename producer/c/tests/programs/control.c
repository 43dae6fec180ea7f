#include <stdio.h>
#include <stdlib.h>

static int counter;
static int next(void) { return ++counter; }
static int add(int a, int b) { return a + b; }
static int subtract(int a, int b) { return a - b; }
static int (*pick(int which))(int, int) { return which ? add : &subtract; }
static int old_style(c, f) char c; float f; { return c + f; }
static void goodbye(void) { puts("goodbye"); }
static void *checked(size_t size) {
    void *block = malloc(size);
    if (block) return block;
    abort();
}

static void duff(char *to, const char *from, int count) {
    int rounds = (count + 3) / 4;
    switch (count % 4) {
    case 0: do { *to++ = *from++;
    case 3: *to++ = *from++;
    case 2: *to++ = *from++;
    case 1: *to++ = *from++; } while (--rounds);
    }
}

static int classify(unsigned long value) {
    int result = 0;
    switch (value) {
    case 1: case 2: case 3: result++;
    default: result += 10;
    case 7: result += 100; break;
    case 20 ... 29: return 2;
    case 0x7ffffffffffffff0 ... 0x8000000000000005: return 3;
    case -1: { case 9: result = 4; }
    }
    return result;
}

static int exits(int n) {
    int a[2] = {n}, b[2] = {1};
    if (n < 0) return a[0];
    if (n == 0) return b[0];
    return exits(n - 1) + a[0];
}

int main(int argc, char **argv) {
    atexit(goodbye);
    char copy[8] = {0};
    duff(copy, "abcdefg", 6);
    printf("%s %d %d %d\n", copy, argc, argv[1] == NULL, exits(3) + exits(-2));
    unsigned long values[] = {2, 5, 7, 25, 1ul << 63, -1, 9, 30};
    for (int i = 0; i < 8; i++) printf("%d ", classify(values[i]));

    int i = 0;
    goto inside;
    while (i < 6) {
        putchar('a');
        if (i % 2) continue;
    inside:
        if (i == 2) { i += 2; goto again; }
        do { if (i++) break; putchar('b'); } while (0);
        i++;
    again:;
    }
    if (counter++ < 2) { i = 4; goto inside; }

    int *cell = checked(sizeof *cell), *none = NULL, (*table[])(int, int) = {add, subtract};
    *cell = 4;
    int both = cell && *cell, either = none || (cell && *cell > 9) || *cell == 4, once = next() ?: 50;
    printf("\n%d %d %d %d %d\n", both, either, once, none && *none, ({ int twice = *cell * 2; twice + 1; }));
    printf("%d %d %d\n", next(), next(), counter);
    int sum = counter + next(), difference = counter - next();
    printf("%d %d\n", sum, difference);
    int (*say)(const char *, ...) = printf, assigned = (counter = 5) + next();
    say("%d %d %d %d %d\n", pick(0)(7, 2), (**table)(7, 2), table[1] == subtract, old_style(300, 2.5), assigned);
    return 7;
}
