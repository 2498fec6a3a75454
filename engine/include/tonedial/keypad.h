/* Keypads spell text in digits, two a character: its key, then its place on that key. The digit d
 * is d0. So KBC is 522223. The two keypads differ in Q, R, S and Z only. */
#ifndef TONEDIAL_KEYPAD_H
#define TONEDIAL_KEYPAD_H

#include <tonedial/base.h>

typedef enum td_keypad {
    TD_KEYPAD_ECHOLINK = 0,  /* Q and Z on key 1; PRS on 7 */
    TD_KEYPAD_TELEPHONE = 1, /* PQRS on 7; WXYZ on 9 */
} td_keypad;

/* "echolink" or "telephone"; NULL past the last keypad. */
TD_API const char *td_keypad_name(td_keypad keypad);

/* The keypad of that name, in any letter case. */
TD_API td_status td_keypad_find(td_keypad *keypad, const char *name, td_error *error);

/* The capital letter or digit that two keys spell: 'K' for '5', '2'. 0 if they spell none. */
TD_API char td_keypad_character(td_keypad keypad, char key, char place);

/* The two keys, not NUL-terminated, for a digit or a letter of either case. False for all else. */
TD_API bool td_keypad_pair(td_keypad keypad, char character, char pair[2]);

/* Text to keys and keys to text, into `size` bytes with a NUL; the result is "" on failure. Both
 * skip spaces and punctuation, except that decoding refuses the keys * and #. */
TD_API td_status td_keypad_encode(td_keypad keypad, const char *text, char *keys, size_t size,
                                  td_error *error);
TD_API td_status td_keypad_decode(td_keypad keypad, const char *keys, char *text, size_t size,
                                  td_error *error);

#endif
