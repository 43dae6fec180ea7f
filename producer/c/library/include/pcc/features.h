#pragma once
// As in glibc, a strict dialect leaves the names of POSIX to the program, unless it asks for them.
#if !defined __STRICT_ANSI__ || defined _POSIX_C_SOURCE || defined _POSIX_SOURCE || defined _XOPEN_SOURCE \
    || defined _DEFAULT_SOURCE || defined _BSD_SOURCE || defined _GNU_SOURCE
#define __PCC_POSIX 1
#endif
