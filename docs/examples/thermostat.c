#include "filter.h"
#include <stdio.h>

int main(void) {
    struct filter filter = {0};
    int reading;
    while (scanf("%d", &reading) == 1)
        puts(smooth(&filter, reading) < TARGET ? "heat" : "idle");
    return 0;
}
