#pragma once
// The caller puts the variable arguments in a block, each at a multiple of 8 bytes.
typedef char *va_list;
char *__core_arguments(void);
#define __PCC_SLOT(type) ((sizeof(type) + 7) / 8 * 8)
#define va_start(list, ...) ((void)((list) = __core_arguments()))
#define va_arg(list, type) (*(__typeof__(type) *)(((list) += __PCC_SLOT(type)) - __PCC_SLOT(type)))
#define va_copy(to, from) ((void)((to) = (from)))
#define va_end(list) ((void)(list))
