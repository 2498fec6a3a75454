/* Each *_test.c is one program: it defines add_tests, and main.c runs them. */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>
#undef fail /* check's obsolete macro has the name of our function */

void add_tests(TCase *tests);

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#endif
