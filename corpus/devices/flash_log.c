// A settings store kept as a log in NOR flash, which survives a power cut at any write. The flash is simulated.
// Commands: set KEY VALUE, get KEY, del KEY, list, cut WRITES (lose power after that many), churn ROUNDS.
// The wear and traffic counters are for a factory test that this build leaves out.
#include <assert.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SECTORS 4
#define SECTOR_BYTES 256
#define KEYS 12
#define MAX_VALUE 16
#define ERASED 0xff
#define NOWHERE (-1)

// A sector starts with its sequence number, low byte first, and then a mark, which is written last.
#define SECTOR_HEADER 3
#define SECTOR_MARK 0xa5

// A record is its length, key, value and checksum. An empty value deletes the key.
#define RECORD_OVERHEAD 3

struct flash {
    uint8_t bytes[SECTORS * SECTOR_BYTES];
    int writes_until_cut;
    bool powered;
    uint32_t erase_count[SECTORS];
    uint32_t bytes_read;
    uint32_t bytes_written;
};

struct record {
    uint8_t key;
    uint8_t length;
    uint8_t value[MAX_VALUE];
};

struct store {
    struct flash *flash;
    int address_of[KEYS];
    int head;
    int used;
    unsigned sequence;
    struct {
        uint32_t mounts;
        uint32_t collections;
        uint32_t records_moved;
        uint32_t torn_records;
    } stats;
};

static uint8_t flash_read(struct flash *flash, int address) {
    flash->bytes_read++;
    return flash->bytes[address];
}

// Programming can only clear bits.
static void flash_write(struct flash *flash, int address, unsigned value) {
    if (flash->writes_until_cut >= 0 && flash->writes_until_cut-- == 0)
        flash->powered = false;
    if (!flash->powered)
        return;
    flash->bytes[address] &= (uint8_t)value;
    flash->bytes_written++;
}

static void flash_erase(struct flash *flash, int sector) {
    if (!flash->powered)
        return;
    memset(&flash->bytes[sector * SECTOR_BYTES], ERASED, SECTOR_BYTES);
    flash->erase_count[sector]++;
}

static uint8_t crc7(uint8_t crc, uint8_t byte) {
    crc ^= byte;
    for (int bit = 0; bit < 8; bit++)
        crc = (uint8_t)(crc & 0x80 ? crc << 1 ^ 0x12 : crc << 1);
    return crc;
}

// The lowest bit is always clear, so an erased byte is never a valid checksum.
static uint8_t checksum(const struct record *record) {
    uint8_t crc = crc7(crc7(0, record->length), record->key);
    for (int i = 0; i < record->length; i++)
        crc = crc7(crc, record->value[i]);
    return crc;
}

static bool read_record(struct flash *flash, int address, struct record *record) {
    record->length = flash_read(flash, address++);
    record->key = flash_read(flash, address++);
    if (record->length > MAX_VALUE || record->key >= KEYS)
        return false;
    for (int i = 0; i < record->length; i++)
        record->value[i] = flash_read(flash, address++);
    return flash_read(flash, address) == checksum(record);
}

// A sector's sequence number, or 0 if it is not in use.
static unsigned sequence_of(struct flash *flash, int sector) {
    int base = sector * SECTOR_BYTES;
    if (flash_read(flash, base + 2) != SECTOR_MARK)
        return 0;
    return flash_read(flash, base) | (unsigned)flash_read(flash, base + 1) << 8;
}

static void seal_sector(struct store *store) {
    int base = store->head * SECTOR_BYTES;
    store->sequence++;
    flash_write(store->flash, base, store->sequence);
    flash_write(store->flash, base + 1, store->sequence >> 8);
    flash_write(store->flash, base + 2, SECTOR_MARK);
}

static void write_record(struct store *store, const struct record *record) {
    int start = store->head * SECTOR_BYTES + store->used, address = start;
    assert(store->used + record->length + RECORD_OVERHEAD <= SECTOR_BYTES);
    flash_write(store->flash, address++, record->length);
    flash_write(store->flash, address++, record->key);
    for (int i = 0; i < record->length; i++)
        flash_write(store->flash, address++, record->value[i]);
    flash_write(store->flash, address, checksum(record));
    store->used += record->length + RECORD_OVERHEAD;
    store->address_of[record->key] = record->length ? start : NOWHERE;
}

// Moves on to the next sector of the ring. It first takes the live records of the sector after it, which is
// erased next time round, and only then is sealed: a cut halfway leaves the old state whole.
static void advance(struct store *store) {
    store->head = (store->head + 1) % SECTORS;
    store->used = SECTOR_HEADER;
    flash_erase(store->flash, store->head);
    int oldest = (store->head + 1) % SECTORS;
    for (int key = 0; key < KEYS; key++) {
        struct record record;
        int address = store->address_of[key];
        if (address != NOWHERE && address / SECTOR_BYTES == oldest && read_record(store->flash, address, &record)) {
            write_record(store, &record);
            store->stats.records_moved++;
        }
    }
    seal_sector(store);
    store->stats.collections++;
}

static void replay_sector(struct store *store, int sector) {
    int base = sector * SECTOR_BYTES, offset = SECTOR_HEADER;
    while (offset + RECORD_OVERHEAD <= SECTOR_BYTES) {
        struct record record;
        int length = flash_read(store->flash, base + offset);
        if (length == ERASED)
            break;
        if (read_record(store->flash, base + offset, &record))
            store->address_of[record.key] = length ? base + offset : NOWHERE;
        else
            store->stats.torn_records++;
        offset += length + RECORD_OVERHEAD;
    }
    store->head = sector;
    store->used = offset;
}

// Rebuilds the index by replaying the sectors from the oldest to the newest.
static void mount(struct store *store, struct flash *flash) {
    store->flash = flash;
    store->sequence = 0;
    store->stats.mounts++;
    for (int key = 0; key < KEYS; key++)
        store->address_of[key] = NOWHERE;
    for (;;) {
        int next = NOWHERE;
        unsigned lowest = 0x10000;
        for (int sector = 0; sector < SECTORS; sector++) {
            unsigned sequence = sequence_of(flash, sector);
            if (sequence > store->sequence && sequence < lowest) {
                lowest = sequence;
                next = sector;
            }
        }
        if (next == NOWHERE)
            break;
        store->sequence = lowest;
        replay_sector(store, next);
    }
    if (store->sequence == 0) {
        store->head = SECTORS - 1;
        advance(store);
    }
}

// Copies a key's value into `text` as a string.
static bool get(struct store *store, int key, char text[MAX_VALUE + 1]) {
    struct record record;
    if (store->address_of[key] == NOWHERE || !read_record(store->flash, store->address_of[key], &record))
        return false;
    for (int i = 0; i < record.length; i++)
        text[i] = (char)record.value[i];
    text[record.length] = '\0';
    return true;
}

static void set(struct store *store, int key, const char *text) {
    char current[MAX_VALUE + 1] = "";
    get(store, key, current);
    if (strcmp(current, text) == 0)
        return;
    struct record record = {.key = (uint8_t)key, .length = (uint8_t)strlen(text)};
    for (int i = 0; i < record.length; i++)
        record.value[i] = (uint8_t)text[i];
    if (store->used + record.length + RECORD_OVERHEAD > SECTOR_BYTES)
        advance(store);
    write_record(store, &record);
}

// Restarts the device if the last operation lost power.
static bool recover(struct store *store) {
    if (store->flash->powered)
        return false;
    store->flash->powered = true;
    mount(store, store->flash);
    return true;
}

static void show(struct store *store, int key) {
    char text[MAX_VALUE + 1];
    printf("%d = %s\n", key, get(store, key, text) ? text : "(unset)");
}

// Rewrites settings at random with power cuts between, and checks that each holds its old value or its new one.
static void churn(struct store *store, int rounds) {
    static uint32_t state = 1;
    int cuts = 0;
    while (rounds-- > 0) {
        char before[MAX_VALUE + 1] = "", wanted[MAX_VALUE + 1], after[MAX_VALUE + 1] = "";
        state = state * 1664525u + 1013904223u;
        int key = KEYS / 2 + (int)((state >> 24) % (KEYS / 2));
        snprintf(wanted, sizeof wanted, "v%u", (unsigned)(state >> 8 & 0xffff));
        if ((state >> 12) % 16 == 0)
            store->flash->writes_until_cut = (int)(state >> 20 & 31);
        get(store, key, before);
        set(store, key, wanted);
        bool cut = recover(store);
        cuts += cut;
        get(store, key, after);
        if (strcmp(after, wanted) != 0 && !(cut && strcmp(after, before) == 0)) {
            printf("key %d is corrupt\n", key);
            exit(2);
        }
    }
    store->flash->writes_until_cut = -1;
    printf("survived %d cuts\n", cuts);
}

static bool read_key(int *key) {
    return scanf("%d", key) == 1 && *key >= 0 && *key < KEYS;
}

static bool execute(struct store *store, const char *command) {
    char text[MAX_VALUE + 1];
    int number;
    if (strcmp(command, "set") == 0) {
        if (!read_key(&number) || scanf("%16s", text) != 1)
            return false;
        set(store, number, text);
    } else if (strcmp(command, "del") == 0) {
        if (!read_key(&number))
            return false;
        set(store, number, "");
    } else if (strcmp(command, "get") == 0) {
        if (!read_key(&number))
            return false;
        show(store, number);
    } else if (strcmp(command, "list") == 0) {
        for (int key = 0; key < KEYS; key++)
            if (store->address_of[key] != NOWHERE)
                show(store, key);
    } else if (strcmp(command, "cut") == 0) {
        return scanf("%d", &store->flash->writes_until_cut) == 1;
    } else if (strcmp(command, "churn") == 0) {
        if (scanf("%d", &number) != 1)
            return false;
        churn(store, number);
    } else {
        return false;
    }
    return true;
}

int main(void) {
    static struct flash flash = {.writes_until_cut = -1, .powered = true};
    static struct store store;
    char command[8];
    for (int sector = 0; sector < SECTORS; sector++)
        flash_erase(&flash, sector);
    mount(&store, &flash);
    while (scanf("%7s", command) == 1) {
        if (!execute(&store, command)) {
            printf("bad command: %s\n", command);
            return 1;
        }
        if (recover(&store))
            puts("power lost; mounted again");
    }
    return 0;
}
