// Standard input.
#include <pcc/streams.h>
#include <stdlib.h>

// Without these, reading a byte is one statement.
#define KEEPS_STATE __core_needs("scanf fscanf vscanf vfscanf ungetc feof")

// The bytes that were looked at or pushed back, latest lowest. Each takes 9 bits, of which the highest is set.
static long waiting;
static int is_at_end;

static inline void push_back(int byte) { waiting = waiting << 9 | 256 | byte; }

static int read_byte(void) {
    int byte = waiting ? waiting & 255 : __core_getc();
    waiting >>= 9;
    if (__core_needs("feof") && byte == EOF) is_at_end = 1;
    return byte;
}

inline int getchar(void) { return KEEPS_STATE ? read_byte() : __core_getc(); }

inline int __pcc_peek_input(void) {
    int byte = read_byte();
    if (byte != EOF) push_back(byte);
    return byte;
}

inline void __pcc_skip_input(void) { waiting >>= 9; }

inline int __pcc_source(FILE *stream) {
    __core_assert(__core_stream_number(stream) == STDIN);
    return STDIN;
}

inline int fgetc(FILE *stream) { return __pcc_source(stream), getchar(); }
inline int getc(FILE *stream) { return fgetc(stream); }
inline int feof(FILE *stream) { return __core_stream_number(stream) == STDIN && is_at_end; }
inline int ferror(FILE *stream) { return 0; }

inline void clearerr(FILE *stream) {
    if (__core_stream_number(stream) == STDIN) is_at_end = 0;
}

int ungetc(int byte, FILE *stream) {
    __pcc_source(stream);
    if (byte == EOF || waiting >> 54) return EOF;
    is_at_end = 0;
    push_back(byte & 255);
    return byte & 255;
}

static inline int read_line(char *line, int size) {
    int length = 0;
    for (int byte = 0; length < size - 1 && byte != '\n' && (byte = getchar()) != EOF; length++) line[length] = byte;
    if (size < 1 || (!length && size != 1)) return 0;
    line[length] = 0;
    return 1;
}

inline char *fgets(char *line, int size, FILE *stream) {
    __pcc_source(stream);
    return read_line(line, size) ? line : 0;
}

inline size_t fread(void *to, size_t size, size_t count, FILE *stream) {
    size_t done = 0;
    __pcc_source(stream);
    for (int byte; done < size * count && (byte = getchar()) != EOF; done++) ((char *)to)[done] = byte;
    return done / (size + !size);
}

inline long getdelim(char **line, size_t *size, int last, FILE *stream) {
    size_t length = 0;
    for (int byte = EOF; byte != (last & 255) && (byte = fgetc(stream)) != EOF; (*line)[length] = 0) {
        if (!*line || length + 2 > *size) *line = realloc(*line, *size = 2 * length + 120);
        (*line)[length++] = byte;
    }
    return length - !length;
}

inline long getline(char **line, size_t *size, FILE *stream) { return getdelim(line, size, '\n', stream); }
