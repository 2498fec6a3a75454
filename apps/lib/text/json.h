/* JSON lines, on jansson. */
#ifndef APPS_LIB_TEXT_JSON_H
#define APPS_LIB_TEXT_JSON_H

#include <jansson.h>
#include <tonedial/access.h>
#include <tonedial/event.h>

/* For json_dumps and its like: one line, and numbers without binary noise in their last digits. */
#define JSON_LINE_FLAGS (JSON_COMPACT | JSON_REAL_PRECISION(15))

/* A string from any bytes, where json_string fails on those that are not UTF-8; null for NULL. */
json_t *json_text(const char *text);

/* A number rounded to so many decimals; null if it is not finite. */
json_t *json_rounded(double value, int decimals);

/* A count of samples as seconds, to the millisecond. */
json_t *json_seconds(uint64_t samples, uint32_t rate_hz);

/* An event as an object whose "type" is "key" (at its end), "key-down" or "near-miss". It has no
 * "file" if that is NULL. */
json_t *json_event(const td_event *event, uint32_t rate_hz, const char *file);

/* A CTCSS tone or a burst that has ended, as an object whose "type" is "access-tone". */
json_t *json_access_tone(const td_access_event *tone, uint32_t rate_hz, const char *file);

/* Writes an object and a line's end, and releases the object. */
void json_write_line(FILE *out, json_t *object);

#endif
