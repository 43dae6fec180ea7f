#include <stdio.h>

int main(void) {
    fputc('!', stderr);
    return 7;
}
