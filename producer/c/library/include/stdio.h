#pragma once
#include <pcc/features.h>
typedef unsigned long size_t;
typedef long ssize_t;
typedef struct _IO_FILE FILE;
typedef struct { long __offset, __state; } fpos_t;
#undef NULL
#define NULL ((void *)0)
#define EOF (-1)
#define BUFSIZ 8192
#define FILENAME_MAX 4096
#define FOPEN_MAX 16
#define L_tmpnam 20
#define TMP_MAX 238328
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2

FILE *__core_stream(long);
#define stdout __core_stream(1)
#define stderr __core_stream(2)
#define stdin __core_stream(16)

int printf(const char *, ...), fprintf(FILE *, const char *, ...);
int sprintf(char *, const char *, ...), snprintf(char *, size_t, const char *, ...);
int vprintf(const char *, char *), vfprintf(FILE *, const char *, char *);
int vsprintf(char *, const char *, char *), vsnprintf(char *, size_t, const char *, char *);
int scanf(const char *, ...), fscanf(FILE *, const char *, ...), sscanf(const char *, const char *, ...);
int vscanf(const char *, char *), vfscanf(FILE *, const char *, char *), vsscanf(const char *, const char *, char *);
int putchar(int), putc(int, FILE *), fputc(int, FILE *), puts(const char *), fputs(const char *, FILE *);
int getchar(void), getc(FILE *), fgetc(FILE *), ungetc(int, FILE *);
char *fgets(char *, int, FILE *);
size_t fread(void *, size_t, size_t, FILE *), fwrite(const void *, size_t, size_t, FILE *);
int fflush(FILE *), feof(FILE *), ferror(FILE *), setvbuf(FILE *, char *, int, size_t);
void clearerr(FILE *), setbuf(FILE *, char *), perror(const char *);
FILE *fopen(const char *, const char *), *freopen(const char *, const char *, FILE *), *tmpfile(void);
int fclose(FILE *), fseek(FILE *, long, int), fgetpos(FILE *, fpos_t *), fsetpos(FILE *, const fpos_t *);
int remove(const char *), rename(const char *, const char *);
long ftell(FILE *);
void rewind(FILE *);
char *tmpnam(char *);

#if __PCC_POSIX
typedef long off_t;
int fileno(FILE *), pclose(FILE *);
FILE *fdopen(int, const char *), *popen(const char *, const char *);
#endif
// Many programs have a `getline` of their own. Any other call finds the library's without this.
#if defined _GNU_SOURCE || _POSIX_C_SOURCE >= 200809L
ssize_t getline(char **, size_t *, FILE *), getdelim(char **, size_t *, int, FILE *);
#endif
#ifdef _GNU_SOURCE
int asprintf(char **, const char *, ...), vasprintf(char **, const char *, char *);
#endif
