/* Errors, and diagnostics: one line each, on standard error, headed by the program's name.
 *
 * A function that can fail returns true, or its result, on success. On failure it fills in a
 * td_error and returns false or NULL: `return fail(error, ...)`. Only a command's own functions
 * report at once: by fail_report if they return a bool, by refuse if they return an exit status. */
#ifndef APPS_LIB_BASE_REPORT_H
#define APPS_LIB_BASE_REPORT_H

#include <tonedial/base.h>

enum {
    EXIT_DONE = 0,   /* the job was done; no keys is a result */
    EXIT_FAILED = 1, /* an expectation or a check failed */
    EXIT_ERROR = 2,
};

/* Its name in messages. */
#define STANDARD_OUTPUT "standard output"

/* Prints "tonedial: MESSAGE". Control characters in it are shown as escapes. Thread-safe. */
__attribute__((format(printf, 1, 2))) void report(const char *format, ...);

/* The same, and returns EXIT_ERROR, so that a command fails in one statement. */
__attribute__((format(printf, 1, 2))) int refuse(const char *format, ...);

/* Prints "tonedial: NAME:LINE:COLUMN: MESSAGE", less what is NULL or 0. Returns EXIT_ERROR. It
 * is silent about a broken pipe on STANDARD_OUTPUT. */
int report_error(const char *name, const td_error *error);

/* Fills in an error, which may be NULL, and returns false. The message gives the cause alone:
 * whoever reports it names the file. fail_errno takes the cause from errno. */
__attribute__((format(printf, 2, 3))) bool fail(td_error *error, const char *format, ...);
bool fail_errno(td_error *error);

/* As report and report_error, and return false. */
__attribute__((format(printf, 1, 2))) bool fail_report(const char *format, ...);
bool fail_report_error(const char *name, const td_error *error);

/* Returns what was allocated, or ends the program with a message if it is NULL. */
__attribute__((returns_nonnull)) void *must(void *allocated);

#endif
