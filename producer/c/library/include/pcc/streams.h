#pragma once
// What printing and scanning share. A stream is one of these numbers, and a SINK may have COUNTED added.
// A STRING is also SHORT if it is known to be cut to SHORT_SIZE bytes.
#include <pcc/core.h>
typedef struct _IO_FILE FILE;
enum { STDOUT = 1, STDERR = 2, STRING = 4, COUNTED = 8, STDIN = 16, SHORT = 32, SHORT_SIZE = 256, EOF = -1 };
long __core_stream_number(FILE *);
int __pcc_sink(FILE *);
int __pcc_source(FILE *);

// The flags of a `printf` conversion. A negative precision stands for none.
enum { LEFT = 1, PLUS = 2, SPACE = 4, ALTERNATE = 8, ZEROS = 16 };
void __pcc_put(int SINK, int byte);
void __pcc_put_text(int SINK, const char *);
void __pcc_put_decimal(int SINK, unsigned long value);
int __pcc_digit_letter(int digit, int letter_a);
int __pcc_sign(int is_negative, int flags);
long __pcc_open_field(int SINK, int sign, int prefix, long length, int flags, long width);
void __pcc_repeat(int SINK, int byte, long times);
void __pcc_print_start(int SINK, size_t size);
int __pcc_print_end(int SINK, char *to, size_t size);
int __pcc_printed(void);
void __pcc_print_integer(int SINK, long, int letter, int flags, int width, int precision, int bytes);
void __pcc_print_pointer(int SINK, const void *, int letter, int flags, int width, int precision);
void __pcc_print_char(int SINK, int, int letter, int flags, int width, int precision);
void __pcc_print_string(int SINK, const char *, int letter, int flags, int width, int precision);
void __pcc_print_float(int SINK, double, int LETTER, int flags, int width, int precision);

int __pcc_peek_input(void);
void __pcc_skip_input(void);

// How a scan has failed, if it has.
enum { MISMATCH = 1, NO_INPUT = 2 };
extern int __pcc_failure;
// How many more bytes the field may take, how many the scan has taken, and how many of those belong to a number.
extern long __pcc_field_left, __pcc_scanned, __pcc_accepted;
void __pcc_scan_start(int SOURCE, const char *text);
void __pcc_start_field(int SOURCE, long width);
int __pcc_peek(int SOURCE);
int __pcc_take(int SOURCE, int lower_case_byte);
int __pcc_take_sign(int SOURCE);
void __pcc_advance(int SOURCE);
void __pcc_scan_space(int SOURCE);
void __pcc_scan_byte(int SOURCE, int byte);
void __pcc_scan(int SOURCE, int letter, int bytes, long width, const char *set, int is_assigned, void *to);
void __pcc_store_integer(void *to, int bytes, long value);
int __pcc_digit_value(int byte);
int __pcc_scan_end(void);
double __pcc_scan_float(int SOURCE, int is_single, long width, int takes_payload);
