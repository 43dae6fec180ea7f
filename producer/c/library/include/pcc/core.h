#pragma once
// The core language as the library sees it. The front end lowers each of these calls itself.
//
// In the library, an `inline` function is always inlined, and a function is copied for each literal that a parameter
// with a name in capitals is given. An `if` whose condition is then a literal leaves only its branch.
typedef unsigned long size_t;

// The block gets the layout of the struct that the user's call wants.
void *__core_alloc(size_t);
void __core_free(void *);
size_t __core_size(void *);
void __core_copy(void *, const void *, size_t);
void __core_fill(void *, int, size_t);
void __core_wipe(void *, int, size_t);
void *__core_index(const void *, size_t index, size_t stride);
void __core_putc(int);
void __core_eputc(int);
int __core_getc(void);
void __core_assert(_Bool);
void __core_exit(int);
void __core_flush(void);
long __core_time(void);
long __core_clock(void);
long __core_bits(double);
double __core_from_bits(long);
double __core_ldexp(double, long);
// A literal: whether the user's code names any of these library functions.
int __core_needs(const char *names);
