#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct entry { int key; const char *name; };
static int by_key(const void *a, const void *b) { return ((const struct entry *)a)->key - ((const struct entry *)b)->key; }
static int sign(int value) { return (value > 0) - (value < 0); }

int main(void) {
    char text[32], list[] = ",a,,bc;d,";
    strncat(strcat(strcpy(text, "one"), " two"), " three", 3);
    printf("%s %zu %s %s %s %d\n", text, strlen(text), strchr(text, 't'), strrchr(text, 't'), strstr(text, "wo"),
           !strchr(text, 'x') + !strstr(text, "thr") + !memchr(text, 'w', 4) + !*strchr(text, 0));
    printf("%zu %zu %s %zu\n", strspn(text, "eno"), strcspn(text, "w"), strpbrk(text, "wt"), strnlen(text, 4));
    printf("%d %d %d %d %d\n", sign(strcmp(text, "one")), strncmp(text, "onx", 2), sign(memcmp(text, "one two t\377", 10)),
           strcasecmp(text, "ONE two TH"), sign(strcmp("a", "\377")));
    memmove(text + 1, text, 5), memset(text, '*', 1), strncpy(text + 6, "z", 3);
    printf("%s %d %c %s %s\n", text, text[8], text[9], strdup(text), strndup(text, 2));
    for (char *token = strtok(list, ",;"); token; token = strtok(NULL, ",;")) printf("[%s]", token);

    int (*classes[])(int) = {isalnum, isalpha, isblank, iscntrl, isdigit, isgraph, islower, isprint, ispunct, isspace, isupper, isxdigit};
    for (int i = 0; i < 12; i++) {
        unsigned hash = 0;
        for (int c = EOF; c < 256; c++) hash = hash * 31 + !!classes[i](c) + tolower(c) * 3 + toupper(c);
        printf(" %x", hash);
    }

    struct entry *entries = NULL;
    for (int i = 0; i < 11; i++) {
        entries = realloc(entries, (i + 1) * sizeof *entries);
        entries[i] = (struct entry){rand() % 5, "abcdefghijk" + i};
    }
    qsort(entries, 11, sizeof *entries, by_key);
    for (int i = 0; i < 11; i++) printf("%c%d%c", i ? ' ' : '\n', entries[i].key, *entries[i].name);
    struct entry *found = bsearch(&(struct entry){2}, entries, 11, sizeof *entries, by_key);
    srand(4000000000u);
    printf("\n%td %d %d %d %ld\n", found - entries, rand(), div(-7, 2).rem, abs(-found->key), labs(-5));
    long *zeros = calloc(found->key, sizeof *zeros);
    printf("%ld %s\n", zeros[1], strerror(34));
    free(zeros), free(entries), free(NULL);
    exit(3);
}
