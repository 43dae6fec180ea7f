#include <stdio.h>

struct point { int x, y; };
struct box { struct point low, high; };
struct mixed { int a[2], b; char text[4]; struct { struct point inner; }; unsigned low : 2, high : 3; };
union either { char c; long l; struct point p; };
enum { FIRST, SECOND };

static void show(const void *object, size_t size) {
    for (size_t at = 0; at < size / sizeof(int); at++) printf(" %x", ((const int *)object)[at]);
    putchar('\n');
}

// Each initializer is tried on a static object and on an automatic one.
#define SHOW(type, ...) do { \
    static __typeof__(type) fixed = __VA_ARGS__; \
    __typeof__(type) fresh = __VA_ARGS__; \
    show(&fixed, sizeof fixed), show(&fresh, sizeof fresh); \
} while (0)

int main(void) {
    SHOW(struct box, {.low = {1, 2}, .low = {.y = 5}, .high.x = 1, .high = {.y = 2}});
    SHOW(struct box, {.high = {1, 2}, .low = {3}, .high.x = 4});
    SHOW(struct box, {1, 2, 3, .low = {.y = 7}});
    SHOW(struct box, {.low.x = 9, .low = (struct point){.y = 3}, .high = {4}, .high = {}});
    SHOW(struct point[4], {[0 ... 3] = {.x = 1}, [SECOND] = {.y = 2}, [3].y = 3});
    SHOW(struct point[2][2], {[0][1] = {1, 2}, [0][0] = {3, 4}, [1] = {{5}, {6}}, [1] = {[1] = {.y = 7}, [0] = {8}}});
    SHOW(struct mixed[2], {[1] = {.b = 1, .a = {1, 2}, .a = {3}, .text = "abc", .text = "z", .high = 5, .low = {1}}, [0].b = 2});
    SHOW(struct mixed[1], {{.inner = {1, 2}, .text = "abc", .inner = {.y = 3}, .text = {'x'}, .high = 7, .high = 2}});
    SHOW(union either, {.l = -1, .p.x = 1});
    SHOW(int[4], {[2] = 1, 2, [0] = 3, 4, 0});
#pragma pack(1)
    struct after_markers { char c; int i; };
    return sizeof(struct after_markers);
}
