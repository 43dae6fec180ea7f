// A machine with no files, no environment, no shell and no locale but "C".
#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>

long __core_stream_number(FILE *);

static inline int fail(int error) { return errno = error, -1; }

inline FILE *fopen(const char *path, const char *mode) { return fail(*mode == 'r' ? ENOENT : EROFS), NULL; }
inline FILE *freopen(const char *path, const char *mode, FILE *stream) { return path ? fopen(path, mode) : stream; }
inline FILE *tmpfile(void) { return fail(EROFS), NULL; }
inline char *tmpnam(char *name) { return NULL; }
inline int remove(const char *path) { return fail(ENOENT); }
inline int rename(const char *from, const char *to) { return fail(ENOENT); }
inline int fclose(FILE *stream) { return fflush(stream); }
inline int fseek(FILE *stream, long offset, int origin) { return fail(ESPIPE); }
inline long ftell(FILE *stream) { return fail(ESPIPE); }
inline int fgetpos(FILE *stream, fpos_t *position) { return fail(ESPIPE); }
inline int fsetpos(FILE *stream, const fpos_t *position) { return fail(ESPIPE); }
inline void rewind(FILE *stream) { clearerr(stream); }
inline int fileno(FILE *stream) { return __core_stream_number(stream) & 3; }
inline FILE *popen(const char *command, const char *mode) { return fail(ENOSYS), NULL; }
inline int pclose(FILE *stream) { return fail(ECHILD); }

static inline int is_stream(unsigned file) { return file < 3; }
int open(const char *path, int flags, ...) { return fail(flags & O_CREAT ? EROFS : ENOENT); }
inline int creat(const char *path, mode_t mode) { return fail(EROFS); }
inline int mkdir(const char *path, mode_t mode) { return fail(EROFS); }
inline int access(const char *path, int mode) { return fail(ENOENT); }
inline int unlink(const char *path) { return fail(ENOENT); }
inline int stat(const char *path, struct stat *to) { return fail(ENOENT); }
inline int close(int file) { return is_stream(file) ? 0 : fail(EBADF); }
inline off_t lseek(int file, off_t offset, int origin) { return fail(is_stream(file) ? ESPIPE : EBADF); }

inline int fstat(int file, struct stat *to) {
    return is_stream(file) ? *to = (struct stat){.st_mode = S_IFIFO | S_IRUSR | S_IWUSR}, 0 : fail(EBADF);
}

inline FILE *fdopen(int file, const char *mode) {
    return !file ? stdin : file == 1 ? stdout : file == 2 ? stderr : (fail(EBADF), NULL);
}

inline int isatty(int file) { return fail(ENOTTY), 0; }
inline long read(int file, void *to, size_t size) { return file ? fail(EBADF) : (long)fread(to, 1, size, stdin); }

inline long write(int file, const void *from, size_t size) {
    return file == 1 || file == 2 ? (long)fwrite(from, 1, size, file == 1 ? stdout : stderr) : fail(EBADF);
}

inline char *getenv(const char *name) { return NULL; }
inline int setenv(const char *name, const char *value, int replaces) { return fail(ENOMEM); }
inline int putenv(char *setting) { return fail(ENOMEM); }
inline int unsetenv(const char *name) { return 0; }
inline int system(const char *command) { return command ? fail(ENOSYS) : 0; }

char *setlocale(int category, const char *name) {
    return !name || !*name || !strcmp(name, "C") || !strcmp(name, "POSIX") ? "C" : NULL;
}

struct lconv *localeconv(void) {
    enum { NONE = (char)-1 < 0 ? 127 : 255 };
    static struct lconv conventions = {".", "", "", "", "", "", "", "", "", "", NONE, NONE, NONE, NONE, NONE, NONE,
                                       NONE, NONE, NONE, NONE, NONE, NONE, NONE, NONE};
    return &conventions;
}
