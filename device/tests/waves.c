/* It needs the maths library. */
#include <math.h>
#include <stdio.h>

int main(void) {
    printf("%d\n", (int)(1000 * sin(getchar() - '0')));
    return 0;
}
