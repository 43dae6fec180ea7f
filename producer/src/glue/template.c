/* Stands in for the module $NAME. pcc-produce wrote it from $HEADER: do not edit it.
 * Link it with libpcc. PCC_DECLARE_MODULE($NAME) declares $NAME_load, $NAME_fault and $NAME_binding. */
#include "pcc.h"

#include "$HEADER"

#if defined __BYTE_ORDER__ && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "modules are little-endian"
#endif

#define PCC_SAME_LAYOUT(measure, bytes) \
    _Static_assert(measure == bytes, #measure " is " #bytes " in the module: share only types of a fixed width")
$LAYOUT

#define PCC_IMPORT(name, call) \
    static bool name(void *pcc_context, const pcc_word *pcc_arguments, pcc_word *pcc_out) { \
        (void)pcc_context, (void)pcc_arguments, (void)pcc_out; \
        call; \
        return true; \
    }
$IMPORTS

static const pcc_function $NAME_functions[] = {
$TABLE
};

PCC_DECLARE_MODULE($NAME);

pcc_binding $NAME_binding = {
    .functions = $NAME_functions,
    .function_count = sizeof $NAME_functions / sizeof *$NAME_functions,
    .options = {.require = $POLICIES},
};

pcc_result $NAME_load(const uint8_t *bundle, size_t length, const pcc_pin *pin, const pcc_limits *limits,
    pcc_report *report) {
    return pcc_binding_load(&$NAME_binding, bundle, length, pin, limits, report);
}

const pcc_report *$NAME_fault(void) {
    return pcc_binding_fault(&$NAME_binding);
}
$EXPORTS
