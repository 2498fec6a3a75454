#include "vectors/scoring/printed.h"

#include <ctype.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/audio/audio.h"

static bool read_keys(heard *keys, uint64_t channel, const char *text)
{
    if (text[strspn(text, TD_KEYS "abcd, \t")] || channel >= AUDIO_MAX_CHANNELS)
        return false;
    for (; *text; text++)
        if (!strchr(", \t", *text))
            heard_add(keys, channel, (char)toupper((unsigned char)*text));
    return true;
}

static bool read_json(heard *keys, const char *line)
{
    json_t *object = json_loads(line, 0, NULL);
    const char *type = json_string_value(json_object_get(object, "type"));
    const json_t *key = json_object_get(object, "key");
    const char *text = json_string_value(key ? key : json_object_get(object, "digit"));
    const json_int_t channel = json_integer_value(json_object_get(object, "channel"));
    const bool other = type && (!strcmp(type, "near-miss") || !strcmp(type, "key-down"));
    const bool understood = other || (text && read_keys(keys, channel, text));
    json_decref(object);
    return understood;
}

static bool read_line(heard *keys, const char *line)
{
    if (*line == '{')
        return read_json(keys, line);
    const char *colon = strrchr(line, ':');
    if (!colon)
        return read_keys(keys, 0, line);
    const char *number = colon;
    while (number > line && isdigit((unsigned char)number[-1]))
        number--;
    const bool channel = number - line >= 2 && !strncmp(number - 2, "ch", 2);
    return read_keys(keys, channel ? strtoull(number, NULL, 10) : 0, colon + 1);
}

heard *printed_keys(char *text, const char **unread_line)
{
    heard *keys = heard_create(AUDIO_MAX_CHANNELS);
    *unread_line = NULL;
    for (const char *line; (line = strtok_r(text, "\r\n", &text));)
        if (!read_line(keys, line) && !*unread_line)
            *unread_line = line;
    return keys;
}
