// By the paragraphs of C11 6.7.9.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

// A static and an automatic object with this initializer both hold the same bytes as the fully braced one.
#define SAME(type, expected, ...) { \
    static __typeof__(type) want = LIST expected, fixed = __VA_ARGS__; \
    __typeof__(type) local = __VA_ARGS__; \
    assert(sizeof fixed == sizeof want && !memcmp(&fixed, &want, sizeof want) && !memcmp(&local, &want, sizeof want)); }
#define LIST(...) {__VA_ARGS__}
#define X16(...) __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ \
                 __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ __VA_ARGS__ __VA_ARGS__
#define X4096(...) X16(X16(X16(__VA_ARGS__)))

typedef struct { int x, y; } point;
typedef struct { int kind; point at; } shape;
typedef struct { char name[4]; int scale; } unit;
typedef struct { unit units[2]; int last; } group;
typedef union { point p; char text[8]; } either;
typedef struct { int a; struct { int b; union { int c; char d[4]; }; }; int e; } anonymous;
typedef struct { unsigned low : 4, : 0, high : 32; } gapped;

extern point declared[];
point declared[] = {[1].y = 4, [1] = {3}};
struct { int count; short rest[]; } flexible = {.rest = {1, 2, 3}, .rest[1] = 7};
struct { const char *names[2]; } pointers = {"a", "b"};
uintptr_t number = (uintptr_t)&flexible;
const signed char bytes[] = {X4096(1, -2, 255,)};
const float singles[] = {X4096(1, -0.1, 2.5f,)};
const point rows[] = {X4096({1, -0x80000000}, {3},)};
const point flat[] = {X4096(1, 2,)};
struct { const char *name; long values[8193]; } nested = {"n", {X4096(-1u, 5,)}, .values[1] = 6};
void *ranged[1000] = {[1 ... 999] = &number, [5] = 0};
short wide[1000][3] = {[0 ... 999] = {1, 2, 3}, [7] = {9}, [8 ... 9][1 ... 2] = 4};

static int count(void) { static int calls; return ++calls; }

int main(void) {
    // 9 to 11: unnamed members take no part, the rest is zero, and a scalar may have braces.
    SAME(gapped, (.low = 0, .high = 2), {0, 2});
    SAME(point, (1, 0), {{1}});
    SAME(point, (0, 0), {});
    // 13: a struct from a struct.
    point p = {1, 2};
    shape copied = {7, p}, list[] = {1, p, 2, 3, 4, [0].at = {5}};
    assert(copied.at.y == 2 && list[0].at.y == 0 && list[1].at.y == 4);
    // 14 and 15: strings.
    SAME(char[3], ('a', 'b', 'c'), "abc");
    SAME(char[], ('a', 0), {"a"});
    SAME(wchar_t[2][2], ({'a', 0}, {'b', 0}), {L"a", [1] = L"b"});
    SAME(unit, ({'x'}, 0), {.name = "abc", .name = "x"});
    SAME(unit, ({'x'}, 0), {.name[3] = 1, .name = "x"});
    SAME(unit, ({'a', 0, 'c'}, 0), {"abc", .name[1] = 0});
    // 17 and 18: what follows a designator.
    SAME(shape, (0, {1, 2}), {.at.x = 1, 2});
    SAME(anonymous, (0, {1, {2}}, 3), {.b = 1, 2, 3});
    SAME(anonymous, (0, {0, {0x0500}}, 3), {.d[1] = 5, 0, 0, 3});
    // 19: a later initializer overrides, and braces start a part afresh.
    SAME(int[2][2], ({1, 2}, {9, 0}), {[1] = {3, 4}, [0] = {1, 2}, {9}});
    SAME(shape, (1, {5, 0}), {.at.y = 7, .kind = 1, {5}});
    SAME(shape, (1, {5, 7}), {.at.y = 7, .kind = 1, 5});
    SAME(shape, (0, {0, 0}), {.at.y = 7, .at = {}});
    SAME(either, ({0, 2}), {.text = "abcdefg", .p.y = 2});
    SAME(either, ({1, 2}), {.p.x = 1, .p.y = 2});
    // 20 and 21: left-out braces.
    SAME(group, ({{"g", 1}, {"kg", 1000}}, 3), {"g", 1, "kg", 1000, 3});
    SAME(group, ({{"g", 1}}, 3), {.last = 3, .units = "g", 1});
    SAME(char[2][2][3], ({"ab", "cd"}, {"ef"}), {"ab", "cd", "ef"});
    assert(*pointers.names[1] == 'b');
    assert(((group){"g", 1, "kg", 1000}).units[1].scale == 1000);
    // 22: the largest index gives the length.
    SAME(int[], (2, 0, 0, 1), {[3] = 1, [0] = 2});
    assert(sizeof declared == 16 && declared[1].y == 0 && flexible.rest[1] == 7 && flexible.rest[2] == 3);
    // GNU ranges.
    SAME(point[3], ({1}, {1, 5}, {6}), {[0 ... 1].x = 1, 5, 6});
    int once[3] = {[0 ... 2] = count()};
    assert(once[0] == 1 && once[2] == 1);
    assert(!ranged[0] && ranged[4] == &number && !ranged[5] && ranged[999] == &number);
    assert(wide[6][2] == 3 && wide[7][2] == 0 && wide[9][0] == 1 && wide[9][1] == 4 && wide[999][1] == 2);
    // Long tables.
    assert(sizeof bytes == 12288 && bytes[12286] == -2 && bytes[12287] == -1);
    assert(singles[4096] == -0.1f && singles[0] == 1 && singles[12287] == 2.5f);
    assert(sizeof rows == 8 * 8192 && rows[8190].y == INT32_MIN && rows[8191].x == 3 && rows[8191].y == 0);
    assert(sizeof flat == 8 * 4096 && flat[4095].y == 2);
    assert(nested.values[0] == 0xffffffff && nested.values[1] == 6 && nested.values[8191] == 5 && *nested.name == 'n');
    assert(number == (uintptr_t)&flexible);
}
