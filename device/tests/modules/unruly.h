#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { LOW = -1, HIGH = 1 } level;
typedef uint8_t key[4];
typedef size_t length;
typedef struct {
    uint8_t tag;
    struct { int16_t x, y; } at[2];
    union { float weight; uint32_t bits; };
    unsigned flags : 3;
    double scale;
} sample;

/* Imports. */
void sink(const uint8_t *bytes, size_t count);
void source(uint16_t *words, length count);
void inspect(const sample *, const char *text);
double combine(int8_t small, uint64_t large, float single, bool flag, level, long wide);
void earlier(int count, const int32_t values[count]);
int32_t call_back(void);
void never_linked(void);

/* Exports that behave. */
int32_t count_calls(void);
double scalars(int8_t small, uint64_t large, float single, bool flag, level, long wide);
uint32_t sum(const uint32_t *words, size_t count);
void reverse(const uint8_t *from, size_t count, uint8_t *to, size_t room);
void mix(key into, const key with, uint8_t grid[2][3]);
void stamp(sample *one, uint64_t time);
size_t measure(const char *text);
int32_t last(int count, const int32_t values[count]);
uint32_t relay(void);
int32_t ask_firmware(void);
int32_t through_pointer(bool which);
void remember(int32_t value);
int32_t recall(void);
uint32_t count_to(uint32_t end, uint8_t *low_byte);
uint8_t look_up(uint32_t index);
void greet(void);

/* Exports that do not. */
void overrun(uint8_t *bytes, size_t count);
void write_constant(const uint8_t *bytes, size_t count);
void keep(uint8_t *bytes, size_t count);
void use_kept(void);
void pass_too_much(void);
void pass_unended(void);
void spin(void);
void hoard(void);
int32_t recurse(int32_t depth);
int32_t divide(int32_t by);
void quit(void);
