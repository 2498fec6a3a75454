/* Numbers as people type them. Spaces around one are ignored; anything else is refused. */
#ifndef APPS_LIB_BASE_NUMBER_H
#define APPS_LIB_BASE_NUMBER_H

#include <tonedial/base.h>

/* Decimal, even with a leading 0. On failure *value is unchanged. */
bool parse_integer(const char *text, long lowest, long highest, long *value, td_error *error);

/* With a decimal point or comma. "1,000" is refused, as it could be one or a thousand. */
bool parse_real(const char *text, double lowest, double highest, double *value, td_error *error);

/* A sample rate in the library's range: "8000", or "8k" and "44.1k" as sox takes them. */
bool parse_rate(const char *text, uint32_t *rate_hz, td_error *error);

#endif
