/* The C interface to pcc: verify a bundle against the pin of its audited source, and run the optimized program.
 *
 *     pcc_pin pin;
 *     pcc_program *program;
 *     pcc_report report;
 *     if (!pcc_parse_pin("sha256:...", &pin)) return;
 *     if (pcc_verify(bundle, length, &pin, SIZE_MAX, &program, &report) != PCC_OK) return log(report.code);
 *     pcc_run(program, NULL, 0, NULL, &host, &report);
 *     pcc_free(program);
 *
 * Link with libpcc.a. No bundle makes these functions crash, and running out of memory is the result PCC_LIMIT.
 * With an operating system, the library uses malloc, and threads may each use programs of their own. Without one,
 * call pcc_set_heap first, let only one thread into the library at a time, and define abort() for internal errors.
 */
#ifndef PCC_H
#define PCC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* How a call ended. 0 to 5 are the exit codes of the commands. */
typedef int32_t pcc_result;
enum {
    PCC_OK = 0,         /* accepted; or the program ran to its end, a C program with status 0 */
    PCC_REJECTED = 1,   /* the bundle is bad, or does not match the pin */
    PCC_WRONG_CALL = 2, /* a needed pointer is NULL, or the inputs are not the program's */
    PCC_LIMIT = 3,      /* a limit was reached, so there is no verdict */
    PCC_ABORTED = 4,    /* the program aborted */
    PCC_FAILED = 5,     /* a C program ended with a status other than 0 */
    PCC_INTERRUPTED = 6 /* a callback ended the run */
};

/* The details of a call. Each call sets every field, to 0 or "" where it does not apply. */
typedef struct {
    uint64_t steps;       /* pcc_run: the statements executed */
    uint64_t peak_cells;  /* pcc_run: the most cells held at once, or bytes for a C program */
    uint64_t peak_memory; /* pcc_verify, on acceptance: the least max_memory that suffices */
    uint32_t statement;   /* the statement, from 1, at which a rule failed or the run aborted */
    uint32_t exit_status; /* pcc_run: a C program's status */
    char code[32];        /* unless PCC_OK: a stable name for the cause, such as "pin-mismatch" */
    uint64_t opaque[12];  /* for pcc_reason */
} pcc_report;

/* Enough for any reason. */
enum { PCC_REASON_BYTES = 192 };

/* Writes the cause in words, cut short to fit capacity, and gives text. The report must have been set by a call.
 * Firmware that never calls this links no messages. */
const char *pcc_reason(const pcc_report *report, char *text, size_t capacity);

/* The SHA-256 that names an audited source. */
typedef struct {
    uint8_t bytes[32];
} pcc_pin;

/* An optimized program that the checker has accepted. */
typedef struct pcc_program pcc_program;

/* Only without an operating system: gives the library all the memory that it will use. Calling it again forgets
 * every program. False if the memory is too small for the allocator's own table. */
bool pcc_set_heap(void *memory, size_t length);

/* Reads "sha256:" and 64 hexadecimal digits, alone or at the start of a line from `pcc-produce pin`. */
bool pcc_parse_pin(const char *text, pcc_pin *pin);

/* Checks a bundle, holding at most max_memory bytes of heap. *program is set if the result is PCC_OK, and is NULL
 * otherwise. report may be NULL.
 *
 * The bundle is read in place and more than once, so NOTHING MAY CHANGE IT DURING THE CALL: copy it out of memory that
 * a DMA transfer or another party can write. It is not needed afterwards. */
pcc_result pcc_verify(const uint8_t *bundle, size_t length, const pcc_pin *pin, size_t max_memory,
                      pcc_program **program, pcc_report *report);

/* Releases a program. NULL is allowed. */
void pcc_free(pcc_program *program);

/* The value of one of a whilep program's inputs. */
typedef struct {
    const char *name;
    int64_t value;
} pcc_input;

/* The bounds of a run. A field that is 0 takes the default. */
typedef struct {
    uint64_t steps;  /* statements executed; by default no bound */
    uint64_t cells;  /* cells held at once, or bytes for a C program; by default 2^30 */
    uint64_t depth;  /* calls in progress at once; by default a million */
    uint64_t memory; /* bytes for the program's heap and calls; by default 2 GiB */
} pcc_limits;

enum { PCC_END_OF_INPUT = -1, PCC_INTERRUPT = -2 };

/* The streams of a run. Without read the input is empty, and without a writer its bytes are dropped.
 * A callback must return, and must not use the program that is running. */
typedef struct {
    void *context;
    /* Gives a byte, PCC_END_OF_INPUT or PCC_INTERRUPT. */
    int32_t (*read)(void *context);
    /* These two give false to interrupt the run. */
    bool (*write)(void *context, const uint8_t *bytes, size_t length);
    bool (*write_error)(void *context, const uint8_t *bytes, size_t length);
} pcc_host;

/* Runs the program from its start, with one value for each of its inputs, in any order. No run affects another.
 * limits, host and report may be NULL. */
pcc_result pcc_run(pcc_program *program, const pcc_input *inputs, size_t input_count, const pcc_limits *limits,
                   const pcc_host *host, pcc_report *report);

enum { PCC_NIL = 0, PCC_INTEGER = 1, PCC_ADDRESS = 2, PCC_DISPOSED = 3 };

/* What a whilep program's output or cell holds. */
typedef struct {
    int64_t number; /* the integer, or the address's offset */
    uint32_t block; /* the address's block */
    int32_t kind;   /* PCC_NIL, PCC_INTEGER, PCC_ADDRESS, or for a cell PCC_DISPOSED */
} pcc_value;

/* An output of the latest run. False if there is none of that name, or the run did not end with PCC_OK. */
bool pcc_output(const pcc_program *program, const char *name, pcc_value *value);

/* A cell of a block that the outputs reach. False if there is no such cell, as in a block that has ended. */
bool pcc_cell(const pcc_program *program, uint32_t block, size_t offset, pcc_value *value);

#ifdef __cplusplus
}
#endif

#endif
