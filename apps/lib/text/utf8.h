/* UTF-8, for text that may not be. */
#ifndef APPS_LIB_TEXT_UTF8_H
#define APPS_LIB_TEXT_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "apps/lib/base/printable.h"

enum { UTF8_MAX_BYTES = 4 };

bool utf8_valid(const char *text);

/* Reads one character and moves past it. A byte that is not UTF-8 is read as Windows-1252. */
uint32_t utf8_next(const char **text);

/* Writes one character, and returns the place after it. */
char *utf8_put(char *to, uint32_t character);

/* A copy to free, in which each byte that is not UTF-8 has been read as Windows-1252. */
char *utf8_repair(const char *text);

#endif
