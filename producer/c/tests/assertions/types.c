#include <assert.h>
#include <float.h>
#include <inttypes.h>
#include <sys/types.h>
#define IS(type, expression) assert(_Generic(expression, type: 1, default: 0))

typedef const int constant;
struct tag { int a; };

int main(void) {
    long n = 3;
    IS(int, (const int)n);
    IS(char, (volatile char)n);
    IS(int, (constant)(const short)n);
    IS(const char *, (const char *const)0);
    __typeof__((const int)n) assignable = 0;
    assert(++assignable);
    IS(long, (ssize_t)0 + (off_t)0 + (time_t)0);
    IS(unsigned, (__UINT32_TYPE__)0);
    IS(long double, LDBL_EPSILON);
    assert(sizeof PRIuFAST16 == 3 && sizeof SCNxLEAST8 == 4 && __INT16_MAX__ == INT16_MAX);
    {
        union tag;
        union tag *early = 0;
        union tag { char c[9]; };
        assert(sizeof *early == 9);
    }
    assert(sizeof(struct tag) == 4);
}
