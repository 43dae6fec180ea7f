// Allocation: builds and frees binary trees, with some strings of varying length.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef ROUNDS
#define ROUNDS 400
#endif

struct node {
    struct node *left, *right;
    char *label;
    int weight;
};

static struct node *build(int depth, unsigned seed) {
    struct node *node = malloc(sizeof *node);
    node->weight = (int)(seed >> 24);
    node->label = NULL;
    if (seed % 4 == 0) {
        size_t length = 1 + seed / 4 % 40;
        node->label = malloc(length);
        memset(node->label, 'a' + depth, length);
    }
    node->left = depth > 0 ? build(depth - 1, seed * 1664525u + 1) : NULL;
    node->right = depth > 0 ? build(depth - 1, seed * 22695477u + 2) : NULL;
    return node;
}

static unsigned release(struct node *node) {
    if (!node) return 0;
    unsigned sum = (unsigned)node->weight + release(node->left) + release(node->right);
    if (node->label) sum += (unsigned char)node->label[0];
    free(node->label);
    free(node);
    return sum;
}

int main(void) {
    unsigned sum = 0;
    for (int round = 0; round < ROUNDS; round++) sum += release(build(9, sum + (unsigned)round));
    printf("%u\n", sum);
    return 0;
}
