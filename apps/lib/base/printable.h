/* Which bytes a terminal can show safely. Every diagnostic needs this, so it lies below text/. */
#ifndef APPS_LIB_BASE_PRINTABLE_H
#define APPS_LIB_BASE_PRINTABLE_H

#include <stdbool.h>
#include <stddef.h>

enum { ESCAPE_BYTES = sizeof "\\xNN" - 1 };

/* Bytes in the character at the start of a NUL-terminated text; 0 if it is malformed. */
size_t utf8_length(const char *text);

/* Whether that character is a C0 or C1 control, or DEL. */
bool utf8_is_control(const char *text);

/* Copies a text as one line, cut short if need be. Control characters and bytes that are not UTF-8
 * become \xNN. */
void escape_terminal(char *to, size_t size, const char *text);

#endif
