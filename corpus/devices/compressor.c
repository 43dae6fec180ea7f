// Compresses a log with LZSS before it is sent by radio, and unpacks it again to be sure of the result.
// A token is a 1 bit and a byte, or a 0 bit, a distance and a length. The histogram and the counters were for
// choosing the field widths, and nothing reads them now.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    DISTANCE_BITS = 9,
    LENGTH_BITS = 4,
    WINDOW = 1 << DISTANCE_BITS,
    MIN_MATCH = 3,
    MAX_MATCH = MIN_MATCH + (1 << LENGTH_BITS) - 1,
    HASH_SIZE = 128,
    MAX_PROBES = 8,
};

struct buffer {
    uint8_t *bytes;
    int length, capacity;
    int times_grown;
};

struct bits {
    struct buffer *buffer;
    int next_byte;
    uint32_t pending;
    int pending_count;
};

struct match {
    int distance, length;
};

struct encoder {
    int newest[HASH_SIZE];
    int earlier[WINDOW];
    uint32_t length_histogram[MAX_MATCH + 1];
    uint32_t literals, probes;
};

static void push(struct buffer *buffer, uint8_t byte) {
    if (buffer->length == buffer->capacity) {
        buffer->capacity = buffer->capacity ? 2 * buffer->capacity : 64;
        buffer->bytes = realloc(buffer->bytes, (size_t)buffer->capacity);
        if (!buffer->bytes)
            exit(3);
        buffer->times_grown++;
    }
    buffer->bytes[buffer->length++] = byte;
}

static void put_bits(struct bits *bits, int value, int count) {
    bits->pending = bits->pending << count | (uint32_t)value;
    for (bits->pending_count += count; bits->pending_count >= 8; bits->pending_count -= 8)
        push(bits->buffer, (uint8_t)(bits->pending >> (bits->pending_count - 8)));
}

static int take_bits(struct bits *bits, int count) {
    for (; bits->pending_count < count; bits->pending_count += 8)
        bits->pending = bits->pending << 8 | bits->buffer->bytes[bits->next_byte++];
    bits->pending_count -= count;
    return (int)(bits->pending >> bits->pending_count & ((1u << count) - 1));
}

static int hash(const uint8_t *bytes) {
    return (bytes[0] * 961 + bytes[1] * 31 + bytes[2]) % HASH_SIZE;
}

static struct match longest_match(struct encoder *encoder, const struct buffer *text, int at) {
    struct match best = {0, 0};
    int most = text->length - at < MAX_MATCH ? text->length - at : MAX_MATCH;
    if (most < MIN_MATCH)
        return best;
    const uint8_t *here = text->bytes + at;
    int candidate = encoder->newest[hash(here)];
    for (int probe = 0; probe < MAX_PROBES && candidate >= 0 && at - candidate <= WINDOW; probe++) {
        const uint8_t *there = text->bytes + candidate;
        int length = 0;
        while (length < most && there[length] == here[length])
            length++;
        if (length > best.length)
            best = (struct match){at - candidate, length};
        candidate = encoder->earlier[candidate % WINDOW];
        encoder->probes++;
    }
    return best;
}

static void compress(const struct buffer *text, struct buffer *packed) {
    static struct encoder encoder;
    struct bits bits = {.buffer = packed};
    for (int i = 0; i < HASH_SIZE; i++)
        encoder.newest[i] = -1;
    for (int at = 0; at < text->length;) {
        struct match match = longest_match(&encoder, text, at);
        if (match.length >= MIN_MATCH) {
            put_bits(&bits, match.distance - 1, 1 + DISTANCE_BITS);
            put_bits(&bits, match.length - MIN_MATCH, LENGTH_BITS);
            encoder.length_histogram[match.length]++;
        } else {
            put_bits(&bits, 0x100 | text->bytes[at], 9);
            match.length = 1;
            encoder.literals++;
        }
        for (int end = at + match.length; at < end; at++) {
            if (at + MIN_MATCH > text->length)
                continue;
            int *newest = &encoder.newest[hash(text->bytes + at)];
            encoder.earlier[at % WINDOW] = *newest;
            *newest = at;
        }
    }
    put_bits(&bits, 0, 7);
}

static void expand(struct buffer *packed, int length, struct buffer *text) {
    struct bits bits = {.buffer = packed};
    while (text->length < length) {
        if (take_bits(&bits, 1)) {
            push(text, (uint8_t)take_bits(&bits, 8));
            continue;
        }
        int distance = take_bits(&bits, DISTANCE_BITS) + 1;
        for (int left = take_bits(&bits, LENGTH_BITS) + MIN_MATCH; left > 0; left--)
            push(text, text->bytes[text->length - distance]);
    }
}

static uint32_t adler32(const struct buffer *buffer) {
    uint32_t low = 1, high = 0;
    for (int i = 0; i < buffer->length; i++) {
        low = (low + buffer->bytes[i]) % 65521;
        high = (high + low) % 65521;
    }
    return high << 16 | low;
}

int main(void) {
    struct buffer text = {0}, packed = {0}, unpacked = {0};
    for (int c; (c = getchar()) != EOF;)
        push(&text, (uint8_t)c);
    compress(&text, &packed);
    expand(&packed, text.length, &unpacked);
    bool same = text.length == 0 || memcmp(text.bytes, unpacked.bytes, (size_t)text.length) == 0;
    printf("%d -> %d bytes, checksum %08x, %s\n", text.length, packed.length, (unsigned)adler32(&packed),
           same ? "verified" : "CORRUPT");
    free(text.bytes);
    free(packed.bytes);
    free(unpacked.bytes);
    return !same;
}
