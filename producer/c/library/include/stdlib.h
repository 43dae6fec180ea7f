#pragma once
#include <pcc/features.h>
typedef unsigned long size_t;
typedef int wchar_t;
typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
typedef struct { long long quot, rem; } lldiv_t;
#undef NULL
#define NULL ((void *)0)
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define MB_CUR_MAX 1UL
#define RAND_MAX 2147483647

void *malloc(size_t), *calloc(size_t, size_t), *realloc(void *, size_t), *aligned_alloc(size_t, size_t), free(void *);
void exit(int), _Exit(int), abort(void);
int atexit(void (*)(void));
void qsort(void *, size_t, size_t, int (*)(const void *, const void *));
void *bsearch(const void *, const void *, size_t, size_t, int (*)(const void *, const void *));
int abs(int), atoi(const char *), rand(void);
void srand(unsigned);
long labs(long), atol(const char *), strtol(const char *, char **, int);
long long llabs(long long), atoll(const char *), strtoll(const char *, char **, int);
unsigned long strtoul(const char *, char **, int);
unsigned long long strtoull(const char *, char **, int);
double atof(const char *), strtod(const char *, char **);
float strtof(const char *, char **);
div_t div(int, int);
ldiv_t ldiv(long, long);
lldiv_t lldiv(long long, long long);
long double strtold(const char *, char **);
char *getenv(const char *);
int system(const char *);

#if __PCC_POSIX
#include <alloca.h>
int posix_memalign(void **, size_t, size_t);
void *reallocarray(void *, size_t, size_t), srandom(unsigned), srand48(long);
long random(void), lrand48(void), mrand48(void), nrand48(unsigned short *), jrand48(unsigned short *);
double drand48(void), erand48(unsigned short *);
int setenv(const char *, const char *, int), unsetenv(const char *), putenv(char *);
#endif
