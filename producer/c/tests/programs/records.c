#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct point { int x, y; };
struct link { int value; struct link *next; };
struct named { char name[6]; struct point at; double weight; };
struct flags { unsigned a : 3; int b : 5; unsigned : 0; _Bool c : 1; unsigned d : 20; long e : 64; };
struct __attribute__((packed)) tight { char tag; unsigned low : 3, wide : 30; int after; };
struct packet { int length; short data[]; };
struct value { enum { NUMBER, TEXT } kind; union { long number; const char *text; char bytes[8]; }; };

static struct point origin = {3, 4}, *to_origin = &(struct point){.y = 9};
static struct flags fixed = {9, -3, 1, .e = -2};
static struct named names[] = {[2] = {"exact!", {1, 2}, 0.5}, [0].at.y = 7, [0].name = "ab", [0].name[1] = 'X'};
static int grid[3][4] = {{1}, [2] = {[1 ... 2] = 5}}, *corner = &grid[2][1];
static const char *words[] = {"one", "two" + 1, names[2].name};

static struct point swap(struct point p) { return (struct point){p.y, p.x}; }
static struct named renamed(struct named n, char c) { n.name[0] = c; return n; }
static int calls;
static int next(void) { return ++calls; }

static double total(const char *kinds, ...) {
    va_list list, again;
    va_start(list, kinds);
    va_copy(again, list);
    double sum = va_arg(again, int);
    for (; *kinds; kinds++)
        sum += *kinds == 'i' ? va_arg(list, int) : *kinds == 'd' ? va_arg(list, double) : va_arg(list, struct named).weight;
    va_end(list);
    return sum;
}

static int trace(int n, int matrix[n][n]) { return n * matrix[n - 1][n - 1] + sizeof *matrix; }

int main(void) {
    struct point p = swap(origin);
    p = (struct point){p.y, p.x + to_origin->y};
    origin = p.x > 3 ? p : swap(p);
    printf("%d %d %d %d\n", p.x, p.y, origin.x, swap(swap(p)).y);

    struct link last = {2, 0}, cursor = {1, &last}, backward[2] = {{5, &backward[1]}, {6}};
    cursor = *cursor.next;
    struct { struct link *next; int value; } walker, stop = {0, 8};
    walker.next = (struct link *)&stop;
    walker = *(__typeof__(walker) *)walker.next;
    printf("%d %d %d\n", cursor.value, backward->next->value, walker.value);

    struct named copy = renamed(names[2], 'E');
    printf("%.6s %.6s %s %d %c\n", copy.name, names[2].name, names[0].name, names[0].at.y, renamed(copy, 'Q').name[0]);
    printf("%d %d %s %.3s %g\n", *corner, corner[2], words[1], words[2], total("ind", 1, copy, 2.5f));

    struct flags f = {.b = next(), .a = 5, .d = 0xfffff};
    struct tight t = {'t', 5, 0x2bcdef12, -1};
    int narrowed = (f.b = 17), wrapped = f.d++;
    f.c += 2, f.a -= 6, t.wide ^= 0x3000000f, f.e = fixed.e * 3;
    printf("%d %d %u %d %u %ld %u %d\n", narrowed, wrapped, f.a, f.c, f.d, f.e, fixed.a, fixed.b);
    printf("%c %u %x %d %zu\n", t.tag, t.low, t.wide, t.after, sizeof t);

    for (int round = 0; round < 2; round++) {
        int fresh[5] = {round, [3] = 0}, once[3] = {[0 ... 2] = next()};
        struct point half = {.y = round}, kept = {0, round}, *where = &kept;
        char text[8] = "ab";
        printf("%d %d %d %d %d %d\n", fresh[3], fresh[4], half.x, where->x, text[5], once[2]);
        fresh[3] = fresh[4] = half.x = where->x = text[5] = 9;
    }

    struct packet *packet = malloc(sizeof *packet + 4 * sizeof(short));
    for (int i = 0; i < 4; i++) packet->data[i] = i * i;
    struct value values[2] = {{NUMBER, {0x4142}}, {TEXT, .text = "text"}}, same[2];
    memcpy(same, values, sizeof same);
    struct named *outer = (struct named *)((char *)&copy.at - offsetof(struct named, at));
    printf("%d %s %s %d %g %zu\n", packet->data[3], same[0].bytes, same[1].text, memcmp(same, values, sizeof same),
           outer->weight, (size_t)&((struct named *)0)->at.y);

    for (int n = 2; n < 4; n++) {
        int size = n, matrix[size][size];
        size = 0;
        matrix[n - 1][n - 1] = 7;
        printf("%d %zu %td\n", trace(n, matrix), sizeof matrix, &matrix[1] - &matrix[0]);
    }
}
