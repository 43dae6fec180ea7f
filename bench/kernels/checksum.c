// A CRC by table and an Adler sum, over a buffer that is passed by pointer and length.
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 1500
#endif

static uint32_t table[256];
static uint8_t buffer[4096];

static uint32_t crc(const uint8_t *bytes, size_t length) {
    uint32_t sum = 0xffffffff;
    for (size_t i = 0; i < length; i++) sum = table[(sum ^ bytes[i]) & 0xff] ^ sum >> 8;
    return ~sum;
}

static uint32_t adler(const uint8_t *bytes, size_t length) {
    uint32_t low = 1, high = 0;
    for (size_t i = 0; i < length; i++) {
        low += bytes[i];
        high += low;
    }
    return high % 65521 << 16 | low % 65521;
}

int main(void) {
    for (uint32_t n = 0; n < 256; n++) {
        uint32_t entry = n;
        for (int bit = 0; bit < 8; bit++) entry = entry & 1 ? 0xedb88320 ^ entry >> 1 : entry >> 1;
        table[n] = entry;
    }
    uint32_t sum = 0;
    for (int round = 0; round < ROUNDS; round++) {
        buffer[sum % sizeof buffer] = (uint8_t)round;
        sum += crc(buffer, sizeof buffer) + adler(buffer, sum % sizeof buffer);
    }
    printf("%u\n", (unsigned)sum);
    return 0;
}
