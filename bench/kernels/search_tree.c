// Pointer chasing: inserts keys into a search tree, and looks others up.
#include <stdio.h>
#include <stdlib.h>

#ifndef ROUNDS
#define ROUNDS 400
#endif

struct node {
    struct node *left, *right;
    unsigned key, count;
};

static void insert(struct node **link, unsigned key) {
    while (*link && (*link)->key != key) link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    if (!*link) {
        *link = calloc(1, sizeof **link);
        (*link)->key = key;
    }
    (*link)->count++;
}

static unsigned count(const struct node *node, unsigned key) {
    while (node && node->key != key) node = key < node->key ? node->left : node->right;
    return node ? node->count : 0;
}

int main(void) {
    struct node *root = NULL;
    unsigned seed = 1, sum = 0;
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < 500; i++) {
            seed = seed * 1664525u + 1013904223u;
            if (i % 20 == 0) insert(&root, seed >> 18);
            sum += count(root, seed >> 8 & 0x3fff);
        }
    }
    printf("%u\n", sum);
    return 0;
}
