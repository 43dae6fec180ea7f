#pragma once
// A result of `math.h` for the operands `x` and `y`. It sets `errno` only in a program that could tell.
#include <pcc/core.h>
double __pcc_reported(double result, double x, double y, int is_never_zero);
#define REPORTED(result, ...) \
    (__core_needs("errno perror") ? (__typeof__(result))__pcc_reported(result, __VA_ARGS__) : result)
