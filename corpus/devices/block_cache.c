// A write-back cache of storage blocks, with a hash table for look-up and least-recently-used eviction.
// Commands: r ADDRESS, w ADDRESS VALUE, f (flush), x COUNT (a mixed workload). Only the traffic to the storage is
// reported; the hit counts and each line's age go unread.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCKS = 64, BLOCK_WORDS = 8, WORDS = BLOCKS * BLOCK_WORDS, CAPACITY = 12, BUCKETS = 7 };

struct line {
    unsigned block;
    bool dirty;
    uint32_t words[BLOCK_WORDS];
    struct line *newer, *older;
    struct line *same_bucket;
    uint32_t loaded_at;
    uint32_t hits;
};

struct cache {
    struct line *buckets[BUCKETS];
    struct line *newest, *oldest;
    int size;
    uint32_t accesses, hits, evictions, probes;
};

static uint32_t storage[BLOCKS][BLOCK_WORDS];
static unsigned block_reads, block_writes;

static void write_back(struct line *line) {
    if (!line->dirty)
        return;
    memcpy(storage[line->block], line->words, sizeof line->words);
    line->dirty = false;
    block_writes++;
}

static void detach(struct cache *cache, struct line *line) {
    *(line->newer ? &line->newer->older : &cache->newest) = line->older;
    *(line->older ? &line->older->newer : &cache->oldest) = line->newer;
    line->newer = line->older = NULL;
}

static void make_newest(struct cache *cache, struct line *line) {
    line->newer = NULL;
    line->older = cache->newest;
    *(cache->newest ? &cache->newest->newer : &cache->oldest) = line;
    cache->newest = line;
}

// The link that points at a block's line, or the null link that ends its bucket.
static struct line **link_to(struct cache *cache, unsigned block) {
    struct line **link = &cache->buckets[block % BUCKETS];
    while (*link && (*link)->block != block) {
        link = &(*link)->same_bucket;
        cache->probes++;
    }
    return link;
}

static void evict(struct cache *cache) {
    struct line *line = cache->oldest;
    write_back(line);
    detach(cache, line);
    *link_to(cache, line->block) = line->same_bucket;
    free(line);
    cache->size--;
    cache->evictions++;
}

static struct line *fetch(struct cache *cache, unsigned block) {
    struct line *line = *link_to(cache, block);
    cache->accesses++;
    if (line) {
        cache->hits++;
        line->hits++;
        detach(cache, line);
    } else {
        if (cache->size == CAPACITY)
            evict(cache);
        line = malloc(sizeof *line);
        if (!line)
            exit(3);
        *line = (struct line){.block = block, .loaded_at = cache->accesses};
        memcpy(line->words, storage[block], sizeof line->words);
        block_reads++;
        *link_to(cache, block) = line;
        cache->size++;
    }
    make_newest(cache, line);
    return line;
}

static uint32_t load(struct cache *cache, unsigned address) {
    return fetch(cache, address / BLOCK_WORDS)->words[address % BLOCK_WORDS];
}

static void store(struct cache *cache, unsigned address, uint32_t value) {
    struct line *line = fetch(cache, address / BLOCK_WORDS);
    line->words[address % BLOCK_WORDS] = value;
    line->dirty = true;
}

// Mostly walks forward, and now and then jumps, as a file system does.
static uint32_t workload(struct cache *cache, unsigned count) {
    uint32_t state = count, sum = 0;
    unsigned address = 0;
    while (count--) {
        state = state * 1103515245u + 12345u;
        address = (state >> 28 < 3 ? state >> 12 : address + 1) % WORDS;
        if (state >> 8 & 3)
            sum = sum * 33 + load(cache, address);
        else
            store(cache, address, sum ^ state);
    }
    return sum;
}

int main(void) {
    struct cache cache = {0};
    char command;
    unsigned number, value;
    while (scanf(" %c", &command) == 1) {
        if (command == 'f') {
            for (struct line *line = cache.oldest; line; line = line->newer)
                write_back(line);
        } else if (command == 'r' && scanf("%u", &number) == 1 && number < WORDS) {
            printf("%u\n", (unsigned)load(&cache, number));
        } else if (command == 'w' && scanf("%u %u", &number, &value) == 2 && number < WORDS) {
            store(&cache, number, value);
        } else if (command == 'x' && scanf("%u", &number) == 1) {
            printf("%08x\n", (unsigned)workload(&cache, number));
        } else {
            printf("bad command: %c\n", command);
            return 1;
        }
    }
    while (cache.size > 0)
        evict(&cache);
    printf("%u block reads, %u block writes\n", block_reads, block_writes);
    return 0;
}
