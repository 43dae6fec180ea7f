#pragma once
typedef unsigned long size_t;
typedef long ssize_t;
typedef struct _IO_FILE FILE;
#undef NULL
#define NULL ((void *)0)
#define EOF (-1)
#define BUFSIZ 8192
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

// Declared so that a use is refused by name, at its line.
FILE *fopen(const char *, const char *), *freopen(const char *, const char *, FILE *), *tmpfile(void);
int fclose(FILE *), fseek(FILE *, long, int);
long ftell(FILE *);
