/* Keeps users' text as text in a page or a terminal. */
#ifndef APPS_LIB_TEXT_ESCAPE_H
#define APPS_LIB_TEXT_ESCAPE_H

#include <stdio.h>

#include "apps/lib/base/printable.h"

/* For HTML, SVG or XML, between tags or in a quoted attribute. Always valid UTF-8. */
void write_html(FILE *out, const char *text);

/* On one line, with control characters and bytes that are not UTF-8 shown as \xNN. */
void write_terminal(FILE *out, const char *text);

#endif
