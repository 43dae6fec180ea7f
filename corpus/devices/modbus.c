// A Modbus RTU server for a pump controller. Each input line is one frame in hexadecimal; each answer is printed
// the same way. The diagnostic counters and the event log serve function codes that this build leaves out.
#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define UNIT_ADDRESS 0x11
#define BROADCAST 0x00
#define MAX_FRAME 256
#define COIL_COUNT 64
#define HOLDING_COUNT 32
#define INPUT_COUNT 8
#define EVENT_COUNT 16

enum function {
    READ_COILS = 0x01,
    READ_HOLDING = 0x03,
    READ_INPUTS = 0x04,
    WRITE_COIL = 0x05,
    WRITE_REGISTER = 0x06,
    WRITE_COILS = 0x0f,
    WRITE_REGISTERS = 0x10,
    MASK_REGISTER = 0x16,
};

enum exception { NO_EXCEPTION, ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE };

enum { COIL_RUN = 0 };
enum { HOLDING_SPEED = 0, HOLDING_RAMP = 1 };
enum { INPUT_SPEED = 0, INPUT_FLOW = 1, INPUT_TICKS = 2 };

struct frame {
    uint8_t bytes[MAX_FRAME];
    int length;
    bool malformed;
    uint32_t received_at;
};

struct counters {
    uint32_t frames;
    uint32_t bytes_in;
    uint32_t bytes_out;
    uint32_t crc_errors;
    uint32_t exceptions;
    uint32_t for_others;
};

struct event {
    uint32_t time;
    uint8_t function;
    uint8_t exception;
};

struct server {
    uint8_t coils[COIL_COUNT / 8];
    uint16_t holding[HOLDING_COUNT];
    uint16_t inputs[INPUT_COUNT];
    uint32_t clock;
    struct counters counters;
    struct event events[EVENT_COUNT];
    unsigned next_event;
};

// The values that a client may write to the first holding registers.
static const struct range {
    uint16_t low, high;
} ranges[] = {
    [HOLDING_SPEED] = {0, 3000},
    [HOLDING_RAMP] = {1, 500},
};

static uint16_t crc16(const uint8_t *bytes, int length) {
    uint16_t crc = 0xffff;
    for (int i = 0; i < length; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xa001 : crc >> 1;
    }
    return crc;
}

static uint16_t word_at(const struct frame *frame, int offset) {
    return (uint16_t)(frame->bytes[offset] << 8 | frame->bytes[offset + 1]);
}

static void put_byte(struct frame *frame, unsigned value) {
    frame->bytes[frame->length++] = (uint8_t)value;
}

static void put_word(struct frame *frame, unsigned value) {
    put_byte(frame, value >> 8);
    put_byte(frame, value);
}

// Write requests are answered with their own first bytes.
static enum exception echo(struct frame *reply, const struct frame *request, int length) {
    memcpy(reply->bytes, request->bytes, (size_t)length);
    reply->length = length;
    return NO_EXCEPTION;
}

static bool coil(const struct server *server, int index) {
    return server->coils[index / 8] >> index % 8 & 1;
}

static void set_coil(struct server *server, int index, bool on) {
    uint8_t mask = (uint8_t)(1 << index % 8);
    if (on)
        server->coils[index / 8] |= mask;
    else
        server->coils[index / 8] &= (uint8_t)~mask;
}

static bool allowed(int index, uint16_t value) {
    if (index >= (int)(sizeof ranges / sizeof ranges[0]))
        return true;
    return ranges[index].low <= value && value <= ranges[index].high;
}

static enum exception check_span(int first, int count, int most, int size) {
    if (count < 1 || count > most)
        return ILLEGAL_VALUE;
    return first + count > size ? ILLEGAL_ADDRESS : NO_EXCEPTION;
}

static enum exception read_coils(const struct server *server, const struct frame *request, struct frame *reply) {
    int first = word_at(request, 2), count = word_at(request, 4);
    enum exception problem = check_span(first, count, 2000, COIL_COUNT);
    if (problem)
        return problem;
    put_byte(reply, (unsigned)(count + 7) / 8);
    for (int done = 0; done < count; done += 8) {
        unsigned packed = 0;
        for (int bit = 0; bit < 8 && done + bit < count; bit++)
            packed |= (unsigned)coil(server, first + done + bit) << bit;
        put_byte(reply, packed);
    }
    return NO_EXCEPTION;
}

static enum exception read_registers(const uint16_t *bank, int size, const struct frame *request, struct frame *reply) {
    int first = word_at(request, 2), count = word_at(request, 4);
    enum exception problem = check_span(first, count, 125, size);
    if (problem)
        return problem;
    put_byte(reply, 2 * (unsigned)count);
    for (const uint16_t *next = bank + first; next < bank + first + count; next++)
        put_word(reply, *next);
    return NO_EXCEPTION;
}

static enum exception write_coil(struct server *server, const struct frame *request, struct frame *reply) {
    int index = word_at(request, 2), value = word_at(request, 4);
    if (value != 0xff00 && value != 0)
        return ILLEGAL_VALUE;
    if (index >= COIL_COUNT)
        return ILLEGAL_ADDRESS;
    set_coil(server, index, value != 0);
    return echo(reply, request, 6);
}

static enum exception write_register(struct server *server, int index, uint16_t keep, uint16_t set) {
    if (index >= HOLDING_COUNT)
        return ILLEGAL_ADDRESS;
    uint16_t value = (uint16_t)((server->holding[index] & keep) | (set & ~keep));
    if (!allowed(index, value))
        return ILLEGAL_VALUE;
    server->holding[index] = value;
    return NO_EXCEPTION;
}

static enum exception write_coils(struct server *server, const struct frame *request, struct frame *reply) {
    int first = word_at(request, 2), count = word_at(request, 4);
    if (request->bytes[6] != (count + 7) / 8)
        return ILLEGAL_VALUE;
    enum exception problem = check_span(first, count, 1968, COIL_COUNT);
    if (problem)
        return problem;
    for (int i = 0; i < count; i++)
        set_coil(server, first + i, request->bytes[7 + i / 8] >> i % 8 & 1);
    return echo(reply, request, 6);
}

// Either all registers change or none does.
static enum exception write_registers(struct server *server, const struct frame *request, struct frame *reply) {
    int first = word_at(request, 2), count = word_at(request, 4);
    if (request->bytes[6] != 2 * count)
        return ILLEGAL_VALUE;
    enum exception problem = check_span(first, count, 123, HOLDING_COUNT);
    if (problem)
        return problem;
    for (int i = 0; i < count; i++)
        if (!allowed(first + i, word_at(request, 7 + 2 * i)))
            return ILLEGAL_VALUE;
    for (int i = 0; i < count; i++)
        server->holding[first + i] = word_at(request, 7 + 2 * i);
    return echo(reply, request, 6);
}

// The length that a request must have without its CRC, or 0 for an unknown function.
static int expected_length(const struct frame *request) {
    switch (request->bytes[1]) {
    case READ_COILS:
    case READ_HOLDING:
    case READ_INPUTS:
    case WRITE_COIL:
    case WRITE_REGISTER:
        return 6;
    case MASK_REGISTER:
        return 8;
    case WRITE_COILS:
    case WRITE_REGISTERS:
        return request->length < 7 ? 7 : 7 + request->bytes[6];
    default:
        return 0;
    }
}

static enum exception dispatch(struct server *server, const struct frame *request, struct frame *reply) {
    int length = expected_length(request);
    enum exception problem;
    if (length != request->length)
        return length ? ILLEGAL_VALUE : ILLEGAL_FUNCTION;
    switch (request->bytes[1]) {
    case READ_COILS:
        return read_coils(server, request, reply);
    case READ_HOLDING:
        return read_registers(server->holding, HOLDING_COUNT, request, reply);
    case READ_INPUTS:
        return read_registers(server->inputs, INPUT_COUNT, request, reply);
    case WRITE_COIL:
        return write_coil(server, request, reply);
    case WRITE_COILS:
        return write_coils(server, request, reply);
    case WRITE_REGISTERS:
        return write_registers(server, request, reply);
    case WRITE_REGISTER:
        problem = write_register(server, word_at(request, 2), 0, word_at(request, 4));
        break;
    default:
        problem = write_register(server, word_at(request, 2), word_at(request, 4), word_at(request, 6));
    }
    return problem ? problem : echo(reply, request, length);
}

static void log_event(struct server *server, uint8_t function, enum exception exception) {
    struct event *event = &server->events[server->next_event++ % EVENT_COUNT];
    event->time = server->clock;
    event->function = function;
    event->exception = (uint8_t)exception;
}

static void transmit(struct server *server, struct frame *reply) {
    static const char digits[] = "0123456789abcdef";
    uint16_t crc = crc16(reply->bytes, reply->length);
    put_byte(reply, crc);
    put_byte(reply, crc >> 8);
    for (int i = 0; i < reply->length; i++) {
        putchar(digits[reply->bytes[i] >> 4]);
        putchar(digits[reply->bytes[i] & 15]);
    }
    putchar('\n');
    server->counters.bytes_out += (uint32_t)reply->length;
}

static void serve(struct server *server, struct frame *request) {
    static struct frame reply;
    server->counters.frames++;
    server->counters.bytes_in += (uint32_t)request->length;
    // The CRC of a frame that ends with its own CRC is zero.
    if (request->malformed || request->length < 4 || crc16(request->bytes, request->length) != 0) {
        server->counters.crc_errors++;
        puts("(damaged)");
        return;
    }
    request->length -= 2;
    uint8_t address = request->bytes[0], function = request->bytes[1];
    if (address != UNIT_ADDRESS && address != BROADCAST) {
        server->counters.for_others++;
        return;
    }
    reply.length = 0;
    put_byte(&reply, address);
    put_byte(&reply, function);
    enum exception problem = dispatch(server, request, &reply);
    log_event(server, function, problem);
    if (problem) {
        server->counters.exceptions++;
        reply.length = 1;
        put_byte(&reply, function | 0x80u);
        put_byte(&reply, problem);
    }
    if (address != BROADCAST)
        transmit(server, &reply);
}

// Between two frames the pump's speed moves one ramp step toward its setting.
static void run_pump(struct server *server) {
    int target = coil(server, COIL_RUN) ? server->holding[HOLDING_SPEED] : 0;
    int speed = server->inputs[INPUT_SPEED], ramp = server->holding[HOLDING_RAMP];
    if (speed < target)
        speed = speed + ramp < target ? speed + ramp : target;
    else
        speed = speed - ramp > target ? speed - ramp : target;
    server->inputs[INPUT_SPEED] = (uint16_t)speed;
    server->inputs[INPUT_FLOW] = (uint16_t)(speed * 7 / 10);
    server->inputs[INPUT_TICKS] = (uint16_t)++server->clock;
}

static bool receive(struct frame *frame, uint32_t now) {
    int c, high = -1;
    frame->length = 0;
    frame->malformed = false;
    frame->received_at = now;
    while ((c = getchar()) != '\n') {
        if (c == EOF)
            return false;
        if (isspace(c))
            continue;
        int digit = isdigit(c) ? c - '0' : tolower(c) - 'a' + 10;
        if (!isxdigit(c) || frame->length == MAX_FRAME) {
            frame->malformed = true;
        } else if (high < 0) {
            high = digit;
        } else {
            put_byte(frame, (unsigned)(high << 4 | digit));
            high = -1;
        }
    }
    frame->malformed |= high >= 0;
    return true;
}

int main(void) {
    static struct server server = {.holding = {[HOLDING_SPEED] = 1200, [HOLDING_RAMP] = 100}};
    static struct frame request;
    while (receive(&request, server.clock)) {
        serve(&server, &request);
        run_pump(&server);
    }
    return 0;
}
