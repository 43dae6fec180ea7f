// A `switch` loop: a stack machine that counts the steps of Collatz sequences.
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 10000
#endif

enum { PUSH, LOAD, STORE, ADD, SUB, MUL, SHR, AND, DUP, DROP, JUMP, JUMP_IF_ZERO, HALT };

// The build cannot see that the code stays as it is.
static unsigned char code[] = {
    LOAD, 0, PUSH, 1, SUB, JUMP_IF_ZERO, 40,
    LOAD, 1, PUSH, 1, ADD, STORE, 1,
    LOAD, 0, DUP, PUSH, 1, AND, JUMP_IF_ZERO, 32,
    PUSH, 3, MUL, PUSH, 1, ADD, STORE, 0, JUMP, 0,
    PUSH, 1, SHR, STORE, 0, JUMP, 0, DROP,
    HALT,
};

static unsigned run(const unsigned char *program, unsigned start) {
    unsigned stack[8], variables[2] = {start, 0};
    int top = 0, at = 0;
    for (;;) {
        switch (program[at++]) {
        case PUSH: stack[top++] = program[at++]; break;
        case LOAD: stack[top++] = variables[program[at++]]; break;
        case STORE: variables[program[at++]] = stack[--top]; break;
        case ADD: top--; stack[top - 1] += stack[top]; break;
        case SUB: top--; stack[top - 1] -= stack[top]; break;
        case MUL: top--; stack[top - 1] *= stack[top]; break;
        case SHR: top--; stack[top - 1] >>= stack[top]; break;
        case AND: top--; stack[top - 1] &= stack[top]; break;
        case DUP: stack[top] = stack[top - 1]; top++; break;
        case DROP: top--; break;
        case JUMP: at = program[at]; break;
        case JUMP_IF_ZERO: at = stack[--top] ? at + 1 : program[at]; break;
        default: return variables[1];
        }
    }
}

int main(void) {
    unsigned sum = 0;
    for (unsigned start = 1; start <= ROUNDS; start++) {
        code[39] = (unsigned char)(sum % HALT);
        sum += run(code, start);
    }
    printf("%u\n", sum);
    return 0;
}
