#include "apps/lib/base/number.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "apps/lib/base/report.h"

enum { MAX_NUMBER_BYTES = 64 };

static const char spaces[] = " \t\r\n", digits[] = "0123456789";

static bool is_blank(const char *text)
{
    return !text[strspn(text, spaces)];
}

bool parse_integer(const char *text, long lowest, long highest, long *value, td_error *error)
{
    char *end;
    errno = 0;
    const long number = strtol(text, &end, 10);
    if (end == text || !is_blank(end))
        return fail(error, "'%.64s' is not a whole number", text);
    if (errno || number < lowest || number > highest)
        return fail(error, "%.64s is out of range: give %ld to %ld", text, lowest, highest);
    *value = number;
    return true;
}

/* Reads the decimal number that a text starts with. Returns what follows it; NULL if none. */
static const char *read_real(const char *text, double *number)
{
    char copy[MAX_NUMBER_BYTES] = "", *end;
    text += strspn(text, spaces);
    const size_t length = strspn(text, "0123456789+-.,eE");
    if (length >= sizeof copy)
        return NULL;
    memcpy(copy, text, length);
    char *comma = strchr(copy, ',');
    if (comma && strspn(comma + 1, digits) != 3)
        *comma = '.';
    *number = strtod(copy, &end);
    return end == copy ? NULL : text + (end - copy);
}

bool parse_real(const char *text, double lowest, double highest, double *value, td_error *error)
{
    double number;
    const char *rest = read_real(text, &number);
    if (!rest || !is_blank(rest))
        return fail(error, "'%.64s' is not a number; write one such as 1500 or -2.5", text);
    if (!isfinite(number) || number < lowest || number > highest)
        return fail(error, "%.64s is out of range: give %.15g to %.15g", text, lowest, highest);
    *value = number;
    return true;
}

bool parse_rate(const char *text, uint32_t *rate_hz, td_error *error)
{
    double hz;
    const char *rest = read_real(text, &hz);
    if (rest) {
        rest += strspn(rest, spaces);
        if (*rest == 'k' || *rest == 'K') {
            hz *= 1000;
            rest++;
        }
        rest += strncasecmp(rest, "hz", 2) == 0 ? 2 : 0;
    }
    if (!rest || !is_blank(rest))
        return fail(error, "'%.64s' is not a sample rate; write one such as 8000 or 44.1k", text);
    if (hz < TD_MIN_RATE_HZ || hz > TD_MAX_RATE_HZ)
        return fail(error, "a sample rate of %.15g Hz is out of range: give %d to %d", hz,
                    TD_MIN_RATE_HZ, TD_MAX_RATE_HZ);
    *rate_hz = (uint32_t)lround(hz);
    return true;
}
