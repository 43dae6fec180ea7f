#pragma once
#include <stddef.h>
#include <sys/types.h>
#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define F_OK 0
#define X_OK 1
#define W_OK 2
#define R_OK 4
ssize_t read(int, void *, size_t), write(int, const void *, size_t);
int isatty(int), close(int), access(const char *, int), unlink(const char *);
off_t lseek(int, off_t, int);
void _exit(int);

extern char *optarg;
extern int optind, opterr, optopt;
int getopt(int, char *const *, const char *);
