/* Runs the benchmark's kernel KERNEL as firmware, on the least C library that it needs, and logs the timer's counts. */
#include "board.h"

enum { GRAIN = 8, SIZES = 32 };

/* A list of free blocks for each size. A block's size stands before it. */
static void *spare[SIZES];
static uint8_t *unused = heap_start;

static void *malloc(size_t bytes) {
    size_t size = (bytes + GRAIN - 1) / GRAIN;
    if (size >= SIZES)
        power_off(PCC_LIMIT);
    void **block = spare[size];
    if (block)
        return spare[size] = *block, block;
    *(size_t *)unused = size;
    unused += (size + 1) * GRAIN;
    return unused - size * GRAIN;
}

static void free(void *block) {
    if (block) {
        size_t size = *(size_t *)((uint8_t *)block - GRAIN);
        *(void **)block = spare[size];
        spare[size] = block;
    }
}

#define memset __builtin_memset
#define calloc(count, bytes) memset(malloc((count) * (bytes)), 0, (count) * (bytes))

/* A kernel prints one number. */
static uint32_t printed;
#define printf(format, number) (printed = (uint32_t)(number))

#define main kernel
#include KERNEL
#undef main

int main(void) {
    start_stopwatch();
    int status = kernel();
    log_number(stopwatch());
    log_text(" ");
    log_number(printed);
    return status;
}
