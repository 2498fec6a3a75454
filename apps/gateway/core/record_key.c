/* The lines of keys. They are most of what a busy gateway writes, and through jansson and printf
 * each would cost as much as receiving ten packets. A test holds them to json_event's. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/record.h"

/* `scale` is 10 or 1000. As jansson writes a real: with one decimal at least. */
static char *put_number(char *to, const char *field, double value, long long scale)
{
    to = stpcpy(to, field);
    if (!(fabs(value) < 1e12))
        return stpcpy(to, "null");
    const long long scaled = llround(value * (double)scale);
    char digits[24], *first = digits + sizeof digits;
    for (long long whole = llabs(scaled) / scale; whole || first == digits + sizeof digits;
         whole /= 10)
        *--first = (char)('0' + whole % 10);
    if (scaled < 0)
        *to++ = '-';
    to = mempcpy(to, first, (size_t)(digits + sizeof digits - first));
    *to++ = '.';
    long long rest = llabs(scaled) % scale;
    do {
        scale /= 10;
        *to++ = (char)('0' + rest / scale);
    } while (rest %= scale);
    return to;
}

static char *put_text(char *to, const char *field, const char *text)
{
    return stpcpy(stpcpy(to, field), text);
}

char *record_key_line(const gw_record *record)
{
    enum { FIXED_BYTES = 512 }; /* for all but the two names */
    const record_key *key = &record->key;
    const td_event *event = key->event;
    char *line = must(malloc(FIXED_BYTES + strlen(key->channel->json) + strlen(key->stream->json)));
    char *to = put_text(line, "{\"type\":\"", record_type_names[record->type]);
    to = put_text(to, "\",\"channel\":", key->channel->json);
    to = put_text(to, ",\"key\":\"", record->key_text);
    to = put_number(to, "\",\"start\":", (double)event->start / key->rate_hz, 1000);
    to = put_number(to, ",\"duration\":", (double)event->length / key->rate_hz, 1000);
    to = put_number(to, ",\"level_dbm0\":", event->level_dbm0, 10);
    to = put_number(to, ",\"twist_db\":", event->twist_db, 10);
    to = put_number(to, ",\"snr_db\":", event->snr_db, 10);
    to = put_number(to, ",\"low_hz\":", event->low_hz, 10);
    to = put_number(to, ",\"high_hz\":", event->high_hz, 10);
    to = put_text(to, ",\"signalled\":", key->signalled ? "true" : "false");
    to = put_text(to, ",\"stream\":", key->stream->json);
    put_text(put_text(to, ",\"utc\":\"", utc_now().text), "\"}", "\n");
    return line;
}
