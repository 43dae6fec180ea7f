#include <assert.h>
#include <string.h>
#define TEXT(...) #__VA_ARGS__
#define GIVES(text, ...) assert(!strcmp(TEXT(__VA_ARGS__), text))

#define NOTHING
#define SELF SELF + 1
#define PING PONG ping
#define PONG PING pong
#define ID(x) x
#define CALL(f, x) f(x)
#define CAT(a, b) a##b
#define CAT3(a, b, c) a##b##c
#define XCAT(a, b) CAT(a, b)
#define OPEN ID(
#define TIMES(a) a *AGAIN
#define AGAIN(a) TIMES(a)
#define NONE() none
#define HASHES # ## #
#define PAIR(a, b) <a| b>
#define TAIL(first, ...) first, ##__VA_ARGS__
#define ONLY(...) f(0, ##__VA_ARGS__)
#define NAMED(rest...) g(rest)
#define QUOTED(first, ...) #__VA_OPT__(first and __VA_ARGS__)
#define MAYBE(...) [__VA_OPT__(some)]
#define GLUED(x, ...) x##__VA_OPT__(y z)##x
#define EMPTIES(x, ...) #__VA_OPT__(x##x x##x)
#define DEFER(f) f NOTHING
#define SCAN(x) x
#define LINE __LINE__
#define ONE 1
#define IS_SET defined(ONE)
#define HEADER <limits.h>
#include HEADER
#ident "ignored"
#

#if -1 < 0u || (1 ? -1 : 0u) < 0 || -1 >> 63 != -1 || 0xffffffffffffffff < 0 || 0x80000000 < -1
#error signs
#elif (0 && 1 / 0) || !(1 || 1 % 0) || (1 ? 0 : 1 / 0) || (0 ? 1 : 0 ? 1 : 0) || (1, 0)
#error laziness
#elif 2 + 3 * 4 != 14 || 1 << 2 + 1 != 8 || 7 - 2 - 1 != 4 || -7 / 2 != -3 || (6 & 3 == 3) || ~0 != -1
#error precedence
#elif '\377' > 0 || 'a' != 97 || UNKNOWN || !IS_SET || defined UNKNOWN || !defined ID || INT_MAX != 2147483647
#error operands
#elif !__has_include(<stdio.h>) || __has_include("absent.h") || !__has_attribute(packed) || !defined __has_builtin
#error questions
#elif 1
#elif 1 / 0
#else
#if it's skipped
#unknown
#endif
#endif

#pragma push_macro("ONE")
#undef ONE
#define ONE 2
enum { PUSHED = ONE };
_Pragma("pop_macro(\"ONE\")")
_Pragma("pack(push, 1)") struct tight { char c; int i; };
#pragma pack(pop)
struct loose { char c; int i; };

int main(void) {
    GIVES("SELF + 1", ID(ID(SELF)));
    GIVES("PING pong ping", PING);
    GIVES("ID(1)", ID(ID)(1));
    GIVES("1", CALL(ID, ONE));
    GIVES("ID + 1", ID + ONE);
    GIVES("2 *9 *AGAIN", TIMES(2)(9));
    GIVES("ID (1)", DEFER(ID)(1));
    GIVES("1 ID (1)", SCAN(DEFER(ID)(1)) ID(DEFER(ID)(1)));
    GIVES("ONEONE 11 1", CAT(ONE, ONE) XCAT(ONE, ONE) CAT(O, NE));
    GIVES("a b ac", CAT(a, ) CAT(, b) CAT(, ) CAT3(a, , c));
    GIVES("<<= 1e+ L\"w\"", CAT(<<, =) CAT(1e, +) CAT(L, "w"));
    GIVES("none NONE", NONE( ) NONE);
    GIVES("##", HASHES);
    GIVES("<(1, 2)| x>", PAIR((1, 2), x));
    GIVES("<| >", PAIR(, ));
    GIVES("\"a b\"", TEXT(  a /* gap */
                            b  ));
    GIVES("\"\\\"\\\\n\\\" '\\\\''\"", TEXT("\n" '\''));
    GIVES("<: %>", <: %>);
    GIVES("1", TAIL(1));
    GIVES("(1) (1,)", (TAIL(1)) (TAIL(1, )));
    GIVES("1,", TAIL(1, ));
    GIVES("1, 1", TAIL(1, ONE));
    GIVES("f(0) f(0,2)", ONLY() ONLY(2));
    GIVES("g(1, 2)", NAMED(1, 2));
    GIVES("\"\" \"a and b\"", QUOTED(a) QUOTED(a, b));
    GIVES("[] [some]", MAYBE(NOTHING) MAYBE(,));
    GIVES("aa ay za", GLUED(a) GLUED(a, 1));
    GIVES("\"\"", EMPTIES(, 1));
    int opened = OPEN 5);
    assert(opened == 5);
    assert(PUSHED == 2 && ONE == 1);
    assert(sizeof(struct tight) == 5 && sizeof(struct loose) == 8);
    assert(__COUNTER__ == 0 && __INCLUDE_LEVEL__ == 0);
    assert(ID(
#ifdef ONE
        1
#else
        0
#endif
    ));
    assert(sizeof __DATE__ == 12 && sizeof __TIME__ == 9 && __STDC_VERSION__ == 201710L && __STDC_UTF_16__);
#line 500 "renamed.c"
    assert(LINE == 500 && !strcmp(__FILE__, "renamed.c"));
}
