#include "common/error.h"

#include <stdarg.h>
#include <stdio.h>

__attribute__((format(printf, 4, 0))) static void
fill(td_error *error, uint32_t line, uint32_t column, const char *format, va_list arguments)
{
    if (!error)
        return;
    error->line = line;
    error->column = column;
    vsnprintf(error->message, sizeof error->message, format, arguments);
    /* Messages quote users' text, and must stay one harmless line. */
    for (char *c = error->message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = '?';
}

td_status td_fail(td_error *error, td_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fill(error, 0, 0, format, arguments);
    va_end(arguments);
    return status;
}

td_status td_fail_at(td_error *error, td_status status, uint32_t line, uint32_t column,
                     const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fill(error, line, column, format, arguments);
    va_end(arguments);
    return status;
}

td_status td_check_stream(uint32_t channels, uint32_t sample_rate_hz, td_error *error)
{
    if (channels < 1 || channels > TD_MAX_CHANNELS)
        return td_fail(error, TD_ERR_ARGUMENT, "%u channels: there must be 1 to %d", channels,
                       TD_MAX_CHANNELS);
    if (sample_rate_hz < TD_MIN_RATE_HZ || sample_rate_hz > TD_MAX_RATE_HZ)
        return td_fail(error, TD_ERR_ARGUMENT, "a sample rate of %u Hz: it must be %d to %d Hz",
                       sample_rate_hz, TD_MIN_RATE_HZ, TD_MAX_RATE_HZ);
    return TD_OK;
}

const char *td_status_text(td_status status)
{
    switch (status) {
    case TD_OK:
        return "no error";
    case TD_ERR_ARGUMENT:
        return "an argument is out of range";
    case TD_ERR_MEMORY:
        return "out of memory";
    case TD_ERR_SYNTAX:
        return "the text cannot be understood";
    case TD_ERR_NOT_FOUND:
        return "not found";
    case TD_ERR_LIMIT:
        return "a limit was exceeded";
    case TD_ERR_AMBIGUOUS:
        return "the text has more than one meaning";
    }
    return "unknown status";
}
