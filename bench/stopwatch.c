// Linked into gcc's builds, to report their time as `pcc-run --timings` does, without the start of the process.
#include <stdio.h>
#include <time.h>

static struct timespec start;

__attribute__((constructor)) static void begin(void) { clock_gettime(CLOCK_MONOTONIC, &start); }

__attribute__((destructor)) static void end(void) {
    struct timespec now;
    fflush(stdout);
    clock_gettime(CLOCK_MONOTONIC, &now);
    fprintf(stderr, "loaded in 0 s, ran in %.9f s\n", (double)(now.tv_sec - start.tv_sec) + 1e-9 * (now.tv_nsec - start.tv_nsec));
}
