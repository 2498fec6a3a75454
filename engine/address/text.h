/* Characters and typed text, whatever the locale. */
#ifndef TD_ADDRESS_TEXT_H
#define TD_ADDRESS_TEXT_H

#include <tonedial/base.h>

/* The longest address that is read, with its NUL. */
enum { TD_TYPED_BYTES = 64 };

#define TD_DIGITS "0123456789"
#define TD_CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

static inline bool td_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool td_is_capital(char c)
{
    return c >= 'A' && c <= 'Z';
}

static inline char td_capital(char c)
{
    return c >= 'a' && c <= 'z' ? (char)(c - 'a' + 'A') : c;
}

/* Whether two texts are equal but for letter case. */
bool td_same_name(const char *a, const char *b);

/* Reads one character at *text and steps past it, giving printable ASCII in capitals. What word
 * processors and radio amateurs write for a space, a dash or a zero becomes the plain one. Gives 0
 * for any other character, without stepping. */
char td_next_typed(const char **text);

/* A whole text by td_next_typed, without the spaces around it. `what` names it in messages. */
td_status td_read_typed(char clean[TD_TYPED_BYTES], const char *text, const char *what,
                        td_error *error);

/* The digits of a number that may be written with spaces, dashes, dots, slashes and brackets. */
td_status td_read_digits(char digits[TD_TYPED_BYTES], const char *text, const char *what,
                         td_error *error);

#endif
