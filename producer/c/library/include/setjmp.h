#pragma once
// Declared so that a use is refused by name, at its line.
typedef long jmp_buf[25];
int setjmp(jmp_buf);
void longjmp(jmp_buf, int);
