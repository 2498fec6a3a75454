/* JUnit's XML, which CI servers read. */
#ifndef VECTORS_REPORTS_JUNIT_H
#define VECTORS_REPORTS_JUNIT_H

#include <stdio.h>

void junit_begin(FILE *out, const char *suite, size_t tests, size_t failures, size_t errors);

/* `element` is "failure" or "error", or NULL for a test that passed. */
void junit_case(FILE *out, const char *group, const char *name, const char *element,
                const char *message);

void junit_end(FILE *out);

#endif
