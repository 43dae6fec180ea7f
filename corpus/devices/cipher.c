// Encrypts telemetry with the ChaCha20 stream cipher. The input is a key and a nonce in hexadecimal, and then one
// message a line; each message starts a new block. The wipes of key material are volatile, so they must survive.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KEY_BYTES = 32, NONCE_BYTES = 12, BLOCK_BYTES = 64, WORDS = 16, COUNTER = 12, MAX_MESSAGE = 256 };

struct cipher {
    uint32_t state[WORDS];
    uint8_t stream[BLOCK_BYTES];
    int used;
    uint64_t bytes_encrypted;
    uint32_t blocks_made;
    uint32_t longest_message;
};

static void wipe_words(volatile uint32_t *words, int count) {
    while (count-- > 0)
        *words++ = 0;
}

static uint32_t rotate(uint32_t word, int bits) {
    return word << bits | word >> (32 - bits);
}

static uint32_t little_endian(const uint8_t *bytes) {
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static void quarter_round(uint32_t *x, int a, int b, int c, int d) {
    x[a] += x[b];
    x[d] = rotate(x[d] ^ x[a], 16);
    x[c] += x[d];
    x[b] = rotate(x[b] ^ x[c], 12);
    x[a] += x[b];
    x[d] = rotate(x[d] ^ x[a], 8);
    x[c] += x[d];
    x[b] = rotate(x[b] ^ x[c], 7);
}

static void next_block(struct cipher *cipher) {
    uint32_t x[WORDS];
    memcpy(x, cipher->state, sizeof x);
    for (int round = 0; round < 20; round += 2) {
        for (int i = 0; i < 4; i++)
            quarter_round(x, i, 4 + i, 8 + i, 12 + i);
        for (int i = 0; i < 4; i++)
            quarter_round(x, i, 4 + (i + 1) % 4, 8 + (i + 2) % 4, 12 + (i + 3) % 4);
    }
    for (int i = 0; i < BLOCK_BYTES; i++)
        cipher->stream[i] = (uint8_t)((x[i / 4] + cipher->state[i / 4]) >> i % 4 * 8);
    cipher->state[COUNTER]++;
    cipher->used = 0;
    cipher->blocks_made++;
    wipe_words(x, WORDS);
}

static struct cipher *cipher_open(const uint8_t *key, const uint8_t *nonce) {
    static const uint8_t constant[] = "expand 32-byte k";
    struct cipher *cipher = calloc(1, sizeof *cipher);
    if (!cipher)
        exit(3);
    for (int i = 0; i < 4; i++)
        cipher->state[i] = little_endian(constant + 4 * i);
    for (int i = 0; i < 8; i++)
        cipher->state[4 + i] = little_endian(key + 4 * i);
    cipher->state[COUNTER] = 1;
    for (int i = 0; i < 3; i++)
        cipher->state[COUNTER + 1 + i] = little_endian(nonce + 4 * i);
    return cipher;
}

static void cipher_close(struct cipher *cipher) {
    wipe_words(cipher->state, WORDS);
    explicit_bzero(cipher->stream, sizeof cipher->stream);
    cipher->used = 0;
    free(cipher);
}

static void send_message(struct cipher *cipher, const char *text, size_t length) {
    static const char digits[] = "0123456789abcdef";
    cipher->used = BLOCK_BYTES;
    for (size_t i = 0; i < length; i++) {
        if (cipher->used == BLOCK_BYTES)
            next_block(cipher);
        int byte = (uint8_t)text[i] ^ cipher->stream[cipher->used++];
        putchar(digits[byte >> 4]);
        putchar(digits[byte & 15]);
    }
    putchar('\n');
    cipher->bytes_encrypted += length;
    if (length > cipher->longest_message)
        cipher->longest_message = (uint32_t)length;
}

static int read_digit(void) {
    int c = getchar();
    if (c >= '0' && c <= '9')
        return c - '0';
    return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

static bool read_hex_line(uint8_t *bytes, int count) {
    for (int i = 0; i < count; i++) {
        int high = read_digit();
        int low = read_digit();
        if (high < 0 || low < 0)
            return false;
        bytes[i] = (uint8_t)(high << 4 | low);
    }
    return getchar() == '\n';
}

int main(void) {
    uint8_t key[KEY_BYTES], nonce[NONCE_BYTES];
    char line[MAX_MESSAGE];
    int status = 1;
    if (!read_hex_line(key, KEY_BYTES) || !read_hex_line(nonce, NONCE_BYTES)) {
        puts("bad key or nonce");
        goto out;
    }
    struct cipher *cipher = cipher_open(key, nonce);
    while (fgets(line, sizeof line, stdin))
        send_message(cipher, line, strcspn(line, "\n"));
    cipher_close(cipher);
    status = 0;
out:
    explicit_bzero(key, sizeof key);
    return status;
}
