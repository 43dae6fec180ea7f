// The C interface to pcc: verify a bundle against the pin of its audited source, and run the optimized program.
// cbindgen wrote this file from device/src: change those, and run `cargo run -p pcc-header > include/pcc.h`.
//
//     pcc_verify, pcc_run                          a whole program, whose bundle is not needed once it is verified
//     pcc_module_new, pcc_instance_new, pcc_call   a module that is read in place, its state, and calls with fuel
//     pcc_binding_*                                the same, for the glue that `pcc-produce --glue` writes
//     pcc_verify_update, pcc_slots_*               signed updates, and two slots of flash to keep them in
//
// No bundle makes these functions crash, and running out of memory is the result PCC_LIMIT. With an operating system,
// the library uses malloc, and threads may each use programs and instances of their own. Without one, call
// pcc_set_heap first, let only one thread into the library at a time, and define abort() for internal errors.

#ifndef PCC_H
#define PCC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define PCC_EXTERN extern "C"
#else
#define PCC_EXTERN extern
#endif

// Declares what the glue for NAME.pcc defines beside the module's exports.
#define PCC_DECLARE_MODULE(NAME) \
    PCC_EXTERN pcc_result NAME##_load(const uint8_t *bundle, size_t length, const pcc_pin *pin, \
                                      const pcc_limits *limits, pcc_report *report); \
    PCC_EXTERN const pcc_report *NAME##_fault(void); \
    PCC_EXTERN pcc_binding NAME##_binding

// Enough for any reason.
#define PCC_REASON_BYTES 192

// A policy: no check is left, so only an assert can abort a run.
#define PCC_SAFE 1

// A policy: every run, or every call of an export, ends within the verdict's bound.
#define PCC_BOUNDED 2

// What pcc_host's read gives when there is no more input.
#define PCC_END_OF_INPUT -1

// What it gives to end the run.
#define PCC_INTERRUPT -2

// The kinds of a pcc_value.
#define PCC_NIL 0

#define PCC_INTEGER 1

#define PCC_ADDRESS 2

#define PCC_DISPOSED 3

// An engine: the interpreter.
#define PCC_INTERPRETER 0

// An engine: the native one where the library has it and it can map code, and otherwise the interpreter.
#define PCC_AUTO 1

// An engine: machine code, compiled after checking. The library needs the feature `native`.
#define PCC_NATIVE 2

// Fuel that never runs out.
#define PCC_NO_PAUSE 18446744073709551615ull

// How many of a container's first bytes pcc_update_length needs.
#define PCC_UPDATE_PREFIX_BYTES 9

// A module's globals and heap, which last from call to call. One thread uses it at a time.
typedef struct pcc_instance pcc_instance;

// A verified bundle, ready to run. It never changes, so threads and instances may share it.
typedef struct pcc_module pcc_module;

// An optimized program that the checker has accepted.
typedef struct pcc_program pcc_program;

// One slot holds the confirmed module, and the other receives the next.
//
// Call pcc_slots_start after each reset. An update is pcc_slots_begin, pcc_slots_receive for each piece, and
// pcc_slots_install. Its module is then on trial until pcc_slots_confirm. Each report may be NULL.
typedef struct pcc_slots pcc_slots;

// The details of a call. Each call sets every field, to 0 or "" where it does not apply.
typedef struct {
    // A run or a call: the statements executed.
    uint64_t steps;
    // A run or a call: the most cells held at once, or bytes for a C program.
    uint64_t peak_cells;
    // On acceptance, the least max_memory that suffices. A run or a call: the least limit on memory that does.
    uint64_t peak_memory;
    // The statement, from 1, at which a rule failed or the run aborted. See `pcc-produce explain --statement`.
    uint32_t statement;
    // A C program's status.
    uint32_t exit_status;
    // Unless PCC_OK: a stable name for the cause, such as "pin-mismatch".
    char code[32];
    // For pcc_reason.
    uint64_t opaque[12];
} pcc_report;

// The SHA-256 that names an audited source.
typedef struct {
    uint8_t bytes[32];
} pcc_pin;

// How a call ended: one of the constants from PCC_OK on. 0 to 5 are the exit codes of the commands.
typedef int32_t pcc_result;

// The value of one of a whilep program's inputs.
typedef struct {
    const char *name;
    int64_t value;
} pcc_input;

// The bounds of a run, or of an instance. A field that is 0 takes the default.
typedef struct {
    // Statements executed, for an instance in each call; by default no bound.
    uint64_t steps;
    // Cells held at once, or bytes for a C program; by default 2^30.
    uint64_t cells;
    // Calls in progress at once; by default a million.
    uint64_t depth;
    // Bytes for the program's heap and calls; by default 2 GiB.
    uint64_t memory;
} pcc_limits;

// The streams of a run. Without read the input is empty, and without a writer its bytes are dropped.
// A callback must return, and must not use the program that is running.
typedef struct {
    // The first argument of each callback, and of each import.
    void *context;
    // Gives a byte, PCC_END_OF_INPUT or PCC_INTERRUPT.
    int32_t (*read)(void *context);
    // Gives false to interrupt the run.
    bool (*write)(void *context, const uint8_t *bytes, size_t length);
    // The same, for the error stream.
    bool (*write_error)(void *context, const uint8_t *bytes, size_t length);
} pcc_host;

// What a whilep program's output or cell holds.
typedef struct {
    // The integer, or the address's offset.
    int64_t number;
    // The address's block.
    uint32_t block;
    // PCC_NIL, PCC_INTEGER, PCC_ADDRESS, or for a cell PCC_DISPOSED.
    int32_t kind;
} pcc_value;

// How a bundle becomes a module. A field that is 0 takes the default.
typedef struct {
    // The most bytes of heap that checking may hold; by default no bound.
    size_t max_memory;
    // The policies that it must meet: PCC_SAFE and PCC_BOUNDED, or-ed.
    uint32_t require;
    // PCC_INTERPRETER, PCC_AUTO or PCC_NATIVE.
    uint32_t engine;
} pcc_options;

// The most that a run, or one call of an export, takes.
typedef struct {
    // Statements executed.
    uint64_t steps;
    // Calls in progress at once.
    uint64_t depth;
    // Bytes that the program holds at once.
    uint64_t bytes;
} pcc_bound;

// What the checker has established.
typedef struct {
    // All 0 unless it meets PCC_BOUNDED.
    pcc_bound bound;
    // The checks of the statements that stay.
    uint64_t checks;
    // Those of them that are proved to pass.
    uint64_t checks_proved;
    // The policies that it meets: PCC_SAFE and PCC_BOUNDED, or-ed.
    uint32_t policies;
    // It aborts wherever its source does.
    bool keeps_aborts;
} pcc_verdict;

// An argument or a result. A function takes one for each of its C parameters, and after `a[n]` one more for n.
typedef union {
    // An integer of any width, an enum or a bool.
    int64_t integer;
    float f32;
    double f64;
    // It is not written through if the parameter is const.
    void *pointer;
} pcc_word;

// An export that the firmware needs, or an import that it offers. The generated glue has a table of these.
typedef struct {
    const char *name;
    // Its types, as the glue spells them. If this is NULL, the name alone must match, and the pin vouches for the rest.
    const char *signature;
    size_t signature_length;
    // NULL for an export. An import gets checked buffers, which last until it returns. It gives false to end the call.
    bool (*call)(void *context, const pcc_word *arguments, pcc_word *result);
    // For the glue: with a signature, an import is offered only if this is not NULL.
    void (*target)(void);
} pcc_function;

// The glue's state, NAME_binding. One thread uses it at a time.
typedef struct {
    // The interface, which the glue sets.
    const pcc_function *functions;
    size_t function_count;
    // The firmware may set these for the next load.
    pcc_options options;
    // And these, for a module that uses <stdio.h>.
    pcc_host host;
    // What is loaded, or NULL. The firmware may pass these two to the library, and must not free them.
    pcc_module *module;
    pcc_instance *instance;
    // For pcc_binding_fault.
    pcc_report fault;
} pcc_binding;

// An Ed25519 public key: the last 32 bytes that the base64 in an OpenSSH .pub file stands for.
typedef struct {
    uint8_t bytes[32];
} pcc_key;

// Whose signatures a device trusts, and what the signed pin file must say.
typedef struct {
    // The auditors' keys, at most 32.
    const pcc_key *keys;
    size_t key_count;
    // How many of them must have signed; 0 is 1.
    uint32_t threshold;
    // The name beside the pin: the bundle's stem.
    const char *name;
    // What `# device:` must say, or NULL.
    const char *device;
    // The least that `# sequence:` must say, or 0.
    uint64_t min_sequence;
} pcc_trust;

// What the auditors have signed for. The bundle is still to be verified against the pin.
typedef struct {
    // It lies inside the container.
    const uint8_t *bundle;
    size_t length;
    pcc_pin pin;
    // 0 if the pin file has none.
    uint64_t sequence;
    // Bit i is set if key i has signed.
    uint32_t signers;
} pcc_signed;

// Whole sectors of flash, counted in bytes from the flash's `start`. Both numbers are multiples of 32.
typedef struct {
    uint32_t offset;
    uint32_t length;
} pcc_area;

// Flash that is mapped into memory, so that a module runs from it in place. A callback gives false if it fails.
typedef struct {
    void *context;
    // Where offset 0 is mapped.
    const uint8_t *start;
    // Each holds one container.
    pcc_area slots[2];
    // Each holds a copy of a record of 32 bytes, so one sector is enough.
    pcc_area records[2];
    // Erases one of the four areas.
    bool (*erase)(void *context, uint32_t offset, uint32_t length);
    // Programs 32 erased bytes at a multiple of 32.
    bool (*write)(void *context, uint32_t offset, const uint8_t *bytes, size_t length);
    // May be NULL. It reads a record, for flash whose ECC faults on reading a write that a power cut has torn.
    bool (*read)(void *context, uint32_t offset, uint8_t *bytes, size_t length);
} pcc_flash;

// What is installed.
typedef struct {
    // The highest sequence ever installed. No update with a lower one is taken.
    uint64_t sequence;
    bool has_module;
    bool is_on_trial;
} pcc_installed;

// Accepted; or the program ran to its end, a C program with status 0.
#define PCC_OK 0

// The bundle is bad, or does not match the pin, a policy or the interface.
#define PCC_REJECTED 1

// A needed pointer is NULL, the inputs are not the program's, or the module is busy.
#define PCC_WRONG_CALL 2

// A limit was reached, so there is no verdict.
#define PCC_LIMIT 3

// The program aborted.
#define PCC_ABORTED 4

// A C program ended with a status other than 0, or a module called exit.
#define PCC_FAILED 5

// A callback ended the run, or the flash failed.
#define PCC_INTERRUPTED 6

// The call has used its fuel, and pcc_resume goes on with it.
#define PCC_PAUSED 7

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Writes the cause in words, cut short to fit capacity, and gives text. The report must have been set by a call.
// Firmware that never calls this links no messages.
const char *pcc_reason(const pcc_report *report, char *text, size_t capacity);

// Only without an operating system: gives the library all the memory that it will use. Calling it again forgets
// every program, module and instance. False if the memory is too small for the allocator's own table.
bool pcc_set_heap(void *memory, size_t length);

// Reads "sha256:" and 64 hexadecimal digits, alone or at the start of a line from `pcc-produce pin`.
bool pcc_parse_pin(const char *text, pcc_pin *pin);

// Checks a bundle, holding at most max_memory bytes of heap. *program is set if the result is PCC_OK, and is NULL
// otherwise. report may be NULL.
//
// The bundle is read in place and more than once, so NOTHING MAY CHANGE IT DURING THE CALL: copy it out of memory that
// a DMA transfer or another party can write. It is not needed afterwards, because its constants are copied.
pcc_result pcc_verify(const uint8_t *bundle,
                      size_t length,
                      const pcc_pin *pin,
                      size_t max_memory,
                      pcc_program **program,
                      pcc_report *report);

// Runs the program from its start, with one value for each of its inputs, in any order. No run affects another.
// limits, host and report may be NULL.
pcc_result pcc_run(pcc_program *program,
                   const pcc_input *inputs,
                   size_t input_count,
                   const pcc_limits *limits,
                   const pcc_host *host,
                   pcc_report *report);

// Releases a program. NULL is allowed.
void pcc_free(pcc_program *program);

// An output of the latest run. False if there is none of that name, or the run did not end with PCC_OK.
bool pcc_output(const pcc_program *program, const char *name, pcc_value *value);

// A cell of a block that the outputs reach. False if there is no such cell, as in a block that has ended.
bool pcc_cell(const pcc_program *program, uint32_t block, size_t offset, pcc_value *value);

// Checks a bundle and its policies. *module is set if the result is PCC_OK, and is NULL otherwise. options and report
// may be NULL.
//
// Its constants are read in place, so THE BUNDLE MUST STAY WHERE IT IS, UNCHANGED, until the module is freed.
pcc_result pcc_module_new(const uint8_t *bundle,
                          size_t length,
                          const pcc_pin *pin,
                          const pcc_options *options,
                          pcc_module **module,
                          pcc_report *report);

// What the checker has established about a module, or NULL for NULL. It lasts as long as the module.
const pcc_verdict *pcc_module_verdict(const pcc_module *module);

// As pcc_run, for a whole program that has no named inputs, as a C program has none.
pcc_result pcc_module_run(const pcc_module *module, const pcc_limits *limits, const pcc_host *host, pcc_report *report);

// Releases a module, after its instances. NULL is allowed.
void pcc_module_free(pcc_module *module);

// Makes an instance and runs the module's initializers. *instance is set if the result is PCC_OK, and is NULL
// otherwise. limits, host and report may be NULL.
//
// The module must have each export among the functions, and need no import that is not. Otherwise the result is
// PCC_REJECTED, with "interface-mismatch". The module and the functions must outlast the instance.
pcc_result pcc_instance_new(const pcc_module *module,
                            const pcc_function *functions,
                            size_t function_count,
                            const pcc_limits *limits,
                            const pcc_host *host,
                            pcc_instance **instance,
                            pcc_report *report);

// Calls an export, and gives PCC_PAUSED once it has run `fuel` statements. *result is 0 unless the call ends with
// PCC_OK. result and report may be NULL.
//
// Nothing else may use the buffers until the call ends, and only then are they written. After an abort, a limit, an
// exit or an interruption, every call gives the same result: make another instance. While a call is paused or in an
// import, another gives PCC_WRONG_CALL, with "busy".
pcc_result pcc_call(pcc_instance *instance,
                    const char *name,
                    const pcc_word *arguments,
                    size_t argument_count,
                    uint64_t fuel,
                    pcc_word *result,
                    pcc_report *report);

// Gives a paused call more fuel. It ends as pcc_call does, and the report counts from the call's start.
pcc_result pcc_resume(pcc_instance *instance, uint64_t fuel, pcc_word *result, pcc_report *report);

// Releases an instance, even one whose call is paused, but never from one of its imports. NULL is allowed.
void pcc_instance_free(pcc_instance *instance);

// NAME_load: pcc_module_new and pcc_instance_new. If they succeed, the old module is freed and its fault forgotten;
// otherwise it is left as it was. THE BUNDLE MUST STAY WHERE IT IS, UNCHANGED, as long as it is loaded.
pcc_result pcc_binding_load(pcc_binding *binding,
                            const uint8_t *bundle,
                            size_t length,
                            const pcc_pin *pin,
                            const pcc_limits *limits,
                            pcc_report *report);

// Frees the loaded module, which gives its memory to the next load. False if it is called from an import.
bool pcc_binding_unload(pcc_binding *binding);

// For the glue: calls the export with this index in the binding's functions. A call that fails gives 0.
pcc_word pcc_binding_call(pcc_binding *binding, size_t index, const pcc_word *arguments);

// NAME_fault: why an export has failed since the last load, or NULL if none has.
const pcc_report *pcc_binding_fault(const pcc_binding *binding);

// The length that a container claims, so that a receiver knows when it has all; 0 if this is not the start of one.
uint32_t pcc_update_length(const uint8_t *prefix, size_t length);

// Verifies the signatures and the pin file in a container from `pcc-produce pack`, in place and without the heap.
// *update is set only if the result is PCC_OK. report may be NULL. Nothing may change the container meanwhile.
pcc_result pcc_verify_update(const uint8_t *container,
                             size_t length,
                             const pcc_trust *trust,
                             pcc_signed *update,
                             pcc_report *report);

// It copies the structs, but the keys and strings must stay. Modules are loaded into binding, with its options, and
// with limits, which may be NULL. *slots is set if the result is PCC_OK, and is NULL otherwise.
pcc_result pcc_slots_new(const pcc_flash *flash,
                         const pcc_trust *trust,
                         pcc_binding *binding,
                         const pcc_limits *limits,
                         pcc_slots **slots,
                         pcc_report *report);

// Verifies the confirmed module again and loads it afresh. One that is on trial is given up, since it may be what
// caused a reset; the stored sequence stays raised. If there is none, the code is "no-module".
pcc_result pcc_slots_start(pcc_slots *slots, pcc_report *report);

// Erases the spare slot for an update. While a module is on trial, the code is "on-trial".
pcc_result pcc_slots_begin(pcc_slots *slots, pcc_report *report);

// Takes the next piece of the container, of any length. After a failure the update must begin again.
pcc_result pcc_slots_receive(pcc_slots *slots, const uint8_t *bytes, size_t length, pcc_report *report);

// Verifies the signatures, the sequence, the pin, the certificate, the policies and the interface of what was
// received. Only then does it switch to the new module, on trial, and raise the stored sequence.
pcc_result pcc_slots_install(pcc_slots *slots, pcc_report *report);

// Call it after the module's exports. If a module on trial has a fault, this goes back to the confirmed one, and gives
// PCC_REJECTED with that fault as the report.
pcc_result pcc_slots_watch(pcc_slots *slots, pcc_report *report);

// Does as pcc_slots_watch, and then keeps the module that is on trial, if there is one.
pcc_result pcc_slots_confirm(pcc_slots *slots, pcc_report *report);

// Reads the record. False if the flash fails.
bool pcc_slots_status(const pcc_slots *slots, pcc_installed *installed);

// Releases the slots, and leaves the module loaded. NULL is allowed.
void pcc_slots_free(pcc_slots *slots);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PCC_H */
