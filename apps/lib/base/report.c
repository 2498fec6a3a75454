#include "apps/lib/base/report.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "apps/lib/base/printable.h"

enum { MAX_MESSAGE_BYTES = 4608 }; /* the longest path, and a cause */

__attribute__((format(printf, 1, 0))) static void report_list(const char *format, va_list values)
{
    char message[MAX_MESSAGE_BYTES], shown[MAX_MESSAGE_BYTES];
    vsnprintf(message, sizeof message, format, values);
    escape_terminal(shown, sizeof shown, message);
    fprintf(stderr, "%s: %s\n", program_invocation_short_name, shown);
}

void report(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    report_list(format, values);
    va_end(values);
}

int refuse(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    report_list(format, values);
    va_end(values);
    return EXIT_ERROR;
}

/* As `| head` does when it has seen enough. That needs no message. */
static bool is_closed_output(const char *name, const td_error *error)
{
    return strcmp(name, STANDARD_OUTPUT) == 0 && strcmp(error->message, strerror(EPIPE)) == 0;
}

int report_error(const char *name, const td_error *error)
{
    if (!name)
        return refuse("%s", error->message);
    if (is_closed_output(name, error))
        return EXIT_ERROR;
    if (!error->line)
        return refuse("%s: %s", name, error->message);
    if (!error->column)
        return refuse("%s:%u: %s", name, error->line, error->message);
    return refuse("%s:%u:%u: %s", name, error->line, error->column, error->message);
}

bool fail(td_error *error, const char *format, ...)
{
    if (!error)
        return false;
    td_error made = {0}; /* apart, as the old message may be one of the values */
    va_list values;
    va_start(values, format);
    vsnprintf(made.message, sizeof made.message, format, values);
    va_end(values);
    *error = made;
    return false;
}

bool fail_errno(td_error *error)
{
    return fail(error, "%s", strerror(errno));
}

bool fail_report(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    report_list(format, values);
    va_end(values);
    return false;
}

bool fail_report_error(const char *name, const td_error *error)
{
    report_error(name, error);
    return false;
}

void *must(void *allocated)
{
    if (!allocated) {
        report("out of memory");
        _exit(EXIT_ERROR);
    }
    return allocated;
}
