#pragma once
// One exact decimal number, for converting floating values to and from text.
//
// Its digits are those from index `first` to before `end`, most significant first, and neither outer one is 0. The
// decimal point stands before index `point`. There is room to the left of START for the largest double's 309 digits,
// and to the right for the smallest one's 1,074.
enum { DECIMAL_START = 350, DECIMAL_SIZE = 2048, INDEX_MASK = DECIMAL_SIZE - 1 };
extern unsigned char __pcc_digits[DECIMAL_SIZE];
extern int __pcc_first_digit, __pcc_end_of_digits, __pcc_point, __pcc_is_inexact;
// No index reaches the mask, and no loop its count of rounds. They show the checker that these are safe and bounded.
#define DIGIT(index) __pcc_digits[(index) & INDEX_MASK]
#define WHILE(most_rounds, condition) for (int round = 0; round < (most_rounds) && (condition); round++)
#define first __pcc_first_digit
#define end __pcc_end_of_digits
#define point __pcc_point
#define is_inexact __pcc_is_inexact

void __pcc_decimal_set(unsigned long value);
void __pcc_decimal_scale(int power_of_two);
int __pcc_digit(int index);
double __pcc_assemble(long mantissa, long exponent, int is_single);
