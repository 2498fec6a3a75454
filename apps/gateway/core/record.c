#include "core/record.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "core/memory.h"

const char *const record_type_names[] = {
    [RECORD_KEY_DOWN] = "key-down",
    [RECORD_KEY] = "key",
    [RECORD_NEAR_MISS] = "near-miss",
    [RECORD_DECISION] = "decision",
    [RECORD_SOURCE] = "source",
    [RECORD_RELOAD] = "reload",
    [RECORD_SQUELCH] = "squelch",
    [RECORD_TRANSMITTER] = "transmitter",
    [RECORD_LINK] = "link",
    [RECORD_LOCK_OUT] = "lock-out",
    [RECORD_HIDDEN_KEY] = "hidden-key",
    [RECORD_TYPES] = NULL,
};

utc_text utc_now(void)
{
    static _Thread_local time_t second = -1;
    static _Thread_local utc_text utc;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    if (now.tv_sec != second)
        strftime(utc.text, sizeof utc.text, "%FT%T.000Z", gmtime_r(&now.tv_sec, &(struct tm){0}));
    second = now.tv_sec;
    char *digit = utc.text + sizeof utc.text - sizeof "Z";
    for (long ms = now.tv_nsec / 1000000, i = 0; i < 3; i++, ms /= 10)
        *--digit = (char)('0' + ms % 10);
    return utc;
}

record_name record_name_make(const char *text)
{
    json_t *string = json_text(text);
    const record_name name = {must_copy(json_string_value(string)),
                              must(json_dumps(string, JSON_ENCODE_ANY))};
    json_decref(string);
    return name;
}

void record_name_free(record_name *name)
{
    free(name->text);
    free(name->json);
}

gw_record record_make(gw_record_type type, json_t *fields)
{
    json_object_set_new(must(fields), "type", json_string(record_type_names[type]));
    json_object_set_new(fields, "utc", json_string(utc_now().text));
    return (gw_record){.type = type, .object = fields};
}

gw_record record_of_key(const record_key *key)
{
    const td_event_type type = key->event->type;
    return (gw_record){type == TD_KEY_DOWN ? RECORD_KEY_DOWN
                       : type == TD_KEY_UP ? RECORD_KEY
                                           : RECORD_NEAR_MISS,
                       .key = *key, .key_text = {key->event->key}};
}

json_t *record_object(gw_record *record)
{
    const record_key *key = &record->key;
    if (record->object)
        return record->object;
    json_t *fields = json_event(key->event, key->rate_hz, NULL);
    if (record->type != RECORD_NEAR_MISS)
        json_object_set_new(fields, "signalled", json_boolean(key->signalled));
    json_object_set_new(fields, "stream", json_string(key->stream->text));
    json_object_set_new(fields, "channel", json_string(key->channel->text));
    return record->object = record_make(record->type, fields).object;
}

void record_free(gw_record *record)
{
    json_decref(record->object);
    free(record->line);
}

const char *record_line(gw_record *record)
{
    if (!record->line && !record->object && record->type != RECORD_NEAR_MISS)
        record->line = record_key_line(record);
    if (!record->line) {
        char *text = must(json_dumps(record_object(record), JSON_LINE_FLAGS));
        record->line = format_text("%s\n", text);
        free(text);
    }
    return record->line;
}

const char *record_text(const gw_record *record, const char *field)
{
    if (!record->object && record->key.event)
        return !strcmp(field, "channel")  ? record->key.channel->text
               : !strcmp(field, "stream") ? record->key.stream->text
               : !strcmp(field, "key")    ? record->key_text
                                          : "";
    const char *text = json_string_value(json_object_get(record->object, field));
    return text ? text : "";
}

event_name record_event(const gw_record *record)
{
    event_name name;
    const char *state = record_text(record, "state");
    snprintf(name.text, sizeof name.text, "%s%s%s", record_type_names[record->type],
             *state ? "-" : "", state);
    return name;
}
