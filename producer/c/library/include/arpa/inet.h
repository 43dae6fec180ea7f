#pragma once
// Only the order of bytes.
#include <stdint.h>
#define htons __builtin_bswap16
#define ntohs __builtin_bswap16
#define htonl __builtin_bswap32
#define ntohl __builtin_bswap32
