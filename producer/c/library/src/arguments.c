// The parameters of `main`.
#include <pcc/core.h>

int __core_argument_byte(void);

static int argument_count;
static char **argument_vector;

// Puts the bytes of one argument in `*text`, which grows, and gives their number, or 0 if no argument is left.
static inline size_t read_argument(char **text) {
    size_t length = 0;
    for (int byte = 1; byte && (byte = __core_argument_byte()) >= 0; length++) {
        if (length == __core_size(*text)) {
            char *longer = __core_alloc(2 * length);
            __core_copy(longer, *text, length);
            __core_free(*text);
            *text = longer;
        }
        (*text)[length] = byte;
    }
    return length;
}

void __pcc_read_arguments(void) {
    static char name[] = "program";
    char **vector = __core_alloc(2 * sizeof *vector), *text = __core_alloc(16);
    int count = 1;
    vector[0] = name;
    for (size_t length; (length = read_argument(&text)); count++) {
        if ((count + 1) * sizeof *vector == __core_size(vector)) {
            char **longer = __core_alloc(2 * __core_size(vector));
            __core_copy(longer, vector, count * sizeof *vector);
            __core_free(vector);
            vector = longer;
        }
        char *argument = __core_alloc(length);
        __core_copy(argument, text, length);
        vector[count] = argument;
    }
    __core_free(text);
    argument_count = count;
    argument_vector = __core_alloc((count + 1) * sizeof *vector);
    __core_copy(argument_vector, vector, count * sizeof *vector);
    __core_free(vector);
}

inline int __pcc_argument_count(void) { return argument_count; }
inline char **__pcc_argument_vector(void) { return argument_vector; }

inline char **__pcc_environment(void) {
    static char *none[1];
    return none;
}
