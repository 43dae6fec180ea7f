/* Its constants stay in flash. */
#include <stdio.h>

static const unsigned char table[BYTES] = {[0] = 1, [BYTES / 2] = 42, [BYTES - 1] = 7};

int main(void) {
    return table[BYTES / 2 + 1 + getchar()] != 42;
}
