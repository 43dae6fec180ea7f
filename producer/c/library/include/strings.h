#pragma once
#include <pcc/features.h>
typedef unsigned long size_t;
int strcasecmp(const char *, const char *), strncasecmp(const char *, const char *, size_t);
void bzero(void *, size_t);
#if __PCC_POSIX
void bcopy(const void *, void *, size_t);
int bcmp(const void *, const void *, size_t), ffs(int);
#endif
