#include "apps/lib/text/json.h"

#include <math.h>
#include <stdlib.h>

#include "apps/lib/base/format.h"
#include "apps/lib/base/report.h"
#include "apps/lib/text/utf8.h"

json_t *json_text(const char *text)
{
    if (!text)
        return json_null();
    char *valid = utf8_repair(text);
    json_t *string = must(json_string_nocheck(valid));
    free(valid);
    return string;
}

json_t *json_rounded(double value, int decimals)
{
    value = rounded(value, decimals);
    return isfinite(value) ? must(json_real(value)) : json_null();
}

json_t *json_seconds(uint64_t samples, uint32_t rate_hz)
{
    return json_rounded((double)samples / rate_hz, 3);
}

static const char *type_name(td_event_type type)
{
    return type == TD_KEY_UP ? "key" : type == TD_KEY_DOWN ? "key-down" : "near-miss";
}

json_t *json_event(const td_event *event, uint32_t rate_hz, const char *file)
{
    json_t *object = must(json_object());
    json_object_set_new(object, "type", json_string(type_name(event->type)));
    if (file)
        json_object_set_new(object, "file", json_text(file));
    json_object_set_new(object, "channel", json_integer(event->channel));
    json_object_set_new(object, "key", json_stringn(&event->key, 1));
    json_object_set_new(object, "start", json_seconds(event->start, rate_hz));
    json_object_set_new(object, "duration", json_seconds(event->length, rate_hz));
    json_object_set_new(object, "level_dbm0", json_rounded(event->level_dbm0, 1));
    json_object_set_new(object, "twist_db", json_rounded(event->twist_db, 1));
    json_object_set_new(object, "snr_db", json_rounded(event->snr_db, 1));
    json_object_set_new(object, "low_hz", json_rounded(event->low_hz, 1));
    json_object_set_new(object, "high_hz", json_rounded(event->high_hz, 1));
    if (event->type == TD_NEAR_MISS) {
        char reason[sizeof(td_error)];
        td_event_reason(event, reason, sizeof reason);
        json_object_set_new(object, "rule", json_string(td_rule_name(event->rule)));
        json_object_set_new(object, "measured", json_rounded(event->measured, 2));
        json_object_set_new(object, "limit", json_rounded(event->limit, 2));
        json_object_set_new(object, "unit", json_string(td_rule_unit(event->rule)));
        json_object_set_new(object, "reason", json_text(reason));
    }
    return object;
}

json_t *json_access_tone(const td_access_event *tone, uint32_t rate_hz, const char *file)
{
    return must(json_pack(
        "{ss so si ss so so so so}", "type", "access-tone", "file", json_text(file), "channel",
        (int)tone->channel, "kind", tone->kind == TD_ACCESS_CTCSS ? "ctcss" : "burst", "hz",
        json_rounded(tone->nominal_hz, 1), "start", json_seconds(tone->start, rate_hz), "duration",
        json_seconds(tone->length, rate_hz), "level_dbm0", json_rounded(tone->level_dbm0, 1)));
}

void json_write_line(FILE *out, json_t *object)
{
    char *line = must(json_dumps(object, JSON_LINE_FLAGS));
    /* JSON lets DEL and the C1 controls stand as they are, but a terminal may obey them. */
    const char *unwritten = line;
    for (const char *at = line; *at;) {
        if (!utf8_is_control(at)) {
            at++;
            continue;
        }
        fwrite(unwritten, 1, (size_t)(at - unwritten), out);
        fprintf(out, "\\u%04X", utf8_next(&at));
        unwritten = at;
    }
    fprintf(out, "%s\n", unwritten);
    free(line);
    json_decref(object);
}
