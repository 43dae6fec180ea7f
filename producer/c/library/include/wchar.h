#pragma once
// Only the types: the library has no wide functions.
#include <stddef.h>
typedef unsigned wint_t;
