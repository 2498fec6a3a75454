/* The frame of a report: one HTML page that loads nothing and runs no script. */
#ifndef APPS_LIB_TEXT_PAGE_H
#define APPS_LIB_TEXT_PAGE_H

#include <stdbool.h>
#include <stdio.h>

/* Up to the heading. `subject` is users' text; `css` follows page.css. */
void page_begin(FILE *out, const char *command, const char *subject, const char *css);
void page_end(FILE *out);

/* The step, 1, 2 or 5 times a power of ten, that gives an axis at most so many intervals. */
double page_tick_step(double span, int intervals);

/* Whether a name ends as an HTML page's does, or has no extension. */
bool may_name_a_page(const char *path);

#endif
