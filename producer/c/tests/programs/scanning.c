#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int a = 0, b = 0, n = 0;
    unsigned x = 0;
    short h = 0;
    double d = 0;
    float f = 0;
    char word[16] = "", c = '?', line[8];
    const char *inputs[] = {"12 -0x1F ff,7 2.5e1 .1 hello world", " 010 010 0x10,70000 -inf 0x1.8p1 ab", "5 x", "", "1 2 3;"};
    for (int i = 0; i < 10; i++) {
#define FORMAT "%d %i %x,%hd %lf %f %3s%c%*s%n"
        const char *format = FORMAT;
        int count = i < 5 ? sscanf(inputs[i], FORMAT, &a, &b, &x, &h, &d, &f, word, &c, &n)
                          : sscanf(inputs[i - 5], format, &a, &b, &x, &h, &d, &f, word, &c, &n);
        printf("%d: %d %d %x %d %g %a %s %c %d\n", count, a, b, x, h, d, f, word, c, n);
    }
    n = sscanf("a]c-9=100% 12345", "%[]a-c-]%*[^=]=%d%%%2d", word, &a, &b);
    printf("%d %s %d %d\n", n, word, a, b);

    const char *integers[] = {"  +42x", "-0x10", "0x", "077", "9223372036854775808", "-9223372036854775808", "-1", "z", "-"};
    for (int i = 0; i < 9; i++) {
        char *end;
        errno = 0;
        long value = strtol(integers[i], &end, 0);
        printf("%ld [%s] %d ", value, end, errno);
        printf("%lu %d\n", strtoul(integers[i], NULL, 36), atoi(integers[i]));
    }
    const char *reals[] = {"0.1", "1e", "1e+5x", "-.5.", ".", "4.9e-324", "2.4703282292062327e-324", "1e400", "1e-400",
                           "1.7976931348623158e308", "9007199254740993", "9007199254740993.00000000000000000001", "0x",
                           "0X.8P-1073", "1.00000005960464477539062500001", "infinit", "NaN", "000.00012300e2", "0e999"};
    for (int i = 0; i < 19; i++) {
        char *end;
        errno = 0;
        double value = strtod(reals[i], &end);
        printf("%a [%s] %d ", value, end, errno);
        printf("%a\n", strtof(reals[i], NULL));
    }

    while (scanf("%d", &a) == 1) printf("%d,", a);
    ungetc(getchar() + 1, stdin);
    while (fgets(line, sizeof line, stdin)) printf("<%s>", line);
    n = feof(stdin);
    printf(" %d %d\n", n, scanf("%d", &a));
}
