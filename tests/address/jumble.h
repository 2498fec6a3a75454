/* Random texts that come close to being addresses. */
#ifndef TESTS_ADDRESS_JUMBLE_H
#define TESTS_ADDRESS_JUMBLE_H

#include <string.h>

#include "support/random.h"
#include "support/suite.h"

enum { JUMBLE_BYTES = 128 };

static inline void jumble(uint64_t *seed, char text[JUMBLE_BYTES])
{
    static const char *const pieces[] = {
        "OE1KBC", "oe0abc", "W1AW", "DL", "REF", "030", "3100", "42262", "AS", "QRP",
        "\u00d8", "\xc3",   "1",    "0",  "C",   "L",   "G",    "b",     "/",  "/",
        " ",      " ",      "-",    "_",  ".",   "%s",  "\n",   "P",     "9A", "ABCDEFGHIJKL",
    };
    *text = 0;
    for (uint32_t count = 1 + random_below(seed, random_below(seed, 8) ? 5 : 10); count; count--)
        strcat(text, pieces[random_below(seed, COUNT(pieces))]);
}

#endif
