#pragma once
// One exact decimal number, for converting floating values to and from text.
//
// Its digits are those from index `first` to before `end`, most significant first, and neither outer one is 0. The
// decimal point stands before index `point`. There is room to the left of START for the largest double's 309 digits,
// and to the right for the smallest one's 1,074.
enum { DECIMAL_START = 350, DECIMAL_SIZE = 1500 };
extern unsigned char __pcc_digits[DECIMAL_SIZE];
extern int __pcc_first_digit, __pcc_end_of_digits, __pcc_point, __pcc_is_inexact;
#define digits __pcc_digits
#define first __pcc_first_digit
#define end __pcc_end_of_digits
#define point __pcc_point
#define is_inexact __pcc_is_inexact

void __pcc_decimal_set(unsigned long value);
void __pcc_decimal_scale(int power_of_two);
int __pcc_digit(int index);
