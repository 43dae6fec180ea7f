/* Its constants stay in flash. */
#include <stdio.h>

static const unsigned char table[100 * 1024] = {[0] = 1, [5000] = 42, [100 * 1024 - 1] = 7};

int main(void) {
    return table[5001 + getchar()] != 42;
}
