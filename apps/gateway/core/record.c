#include "core/record.h"

#include <stdlib.h>
#include <time.h>

#include "core/memory.h"

const char *const record_type_names[] = {
    [RECORD_KEY_DOWN] = "key-down", [RECORD_KEY] = "key",       [RECORD_NEAR_MISS] = "near-miss",
    [RECORD_DECISION] = "decision", [RECORD_SOURCE] = "source", [RECORD_RELOAD] = "reload",
    [RECORD_TYPES] = NULL,
};

static json_t *utc_now(void)
{
    struct timespec now;
    struct tm parts;
    char text[32];
    clock_gettime(CLOCK_REALTIME, &now);
    strftime(text, sizeof text, "%FT%T", gmtime_r(&now.tv_sec, &parts));
    return json_sprintf("%s.%03dZ", text, (int)(now.tv_nsec / 1000000));
}

gw_record record_make(gw_record_type type, json_t *fields)
{
    json_object_set_new(must(fields), "type", json_string(record_type_names[type]));
    json_object_set_new(fields, "utc", utc_now());
    return (gw_record){type, fields, NULL};
}

void record_free(gw_record *record)
{
    json_decref(record->object);
    free(record->line);
}

const char *record_line(gw_record *record)
{
    if (!record->line) {
        char *text = must(json_dumps(record->object, JSON_LINE_FLAGS));
        record->line = format_text("%s\n", text);
        free(text);
    }
    return record->line;
}

const char *record_text(const gw_record *record, const char *field)
{
    const char *text = json_string_value(json_object_get(record->object, field));
    return text ? text : "";
}
