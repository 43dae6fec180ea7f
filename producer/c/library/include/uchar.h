#pragma once
// Only the types.
#include <stddef.h>
typedef unsigned short char16_t;
typedef unsigned char32_t;
