#include "apps/lib/dialling/heard.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/utf8.h"

static const char separators[] = " -,.()";

typedef struct key_line {
    char *keys;
    size_t count, room;
} key_line;

struct heard {
    uint32_t channels;
    key_line lines[];
};

heard *heard_create(uint32_t channels)
{
    heard *keys = must(calloc(1, sizeof *keys + channels * sizeof *keys->lines));
    keys->channels = channels;
    return keys;
}

void heard_destroy(heard *keys)
{
    for (uint32_t channel = 0; keys && channel < keys->channels; channel++)
        free(keys->lines[channel].keys);
    free(keys);
}

void heard_add(heard *keys, uint32_t channel, char key)
{
    key_line *line = &keys->lines[channel];
    if (line->count + 1 >= line->room) {
        line->room = 2 * line->room + 32;
        line->keys = must(realloc(line->keys, line->room));
    }
    line->keys[line->count++] = key;
    line->keys[line->count] = '\0';
}

void heard_clear(heard *keys)
{
    for (uint32_t channel = 0; channel < keys->channels; channel++)
        keys->lines[channel].count = 0;
}

const char *heard_on(const heard *keys, uint32_t channel)
{
    return keys->lines[channel].count ? keys->lines[channel].keys : "";
}

bool heard_alike(const heard *keys)
{
    for (uint32_t channel = 1; channel < keys->channels; channel++)
        if (strcmp(heard_on(keys, channel), heard_on(keys, 0)) != 0)
            return false;
    return true;
}

char *heard_text(const heard *keys)
{
    const uint32_t channels = heard_alike(keys) ? 1 : keys->channels;
    size_t size = 0;
    for (uint32_t channel = 0; channel < channels; channel++)
        size += keys->lines[channel].count + 1;
    char *text = must(calloc(1, size + 1)), *end = text;
    for (uint32_t channel = 0; channel < channels; channel++)
        if (keys->lines[channel].count)
            end = stpcpy(stpcpy(end, end > text ? " " : ""), heard_on(keys, channel));
    return text;
}

bool expectation_check(const char *expected, td_error *error)
{
    for (const char *at = expected; *at; at++)
        if (!strchr(TD_KEYS, toupper((unsigned char)*at)) && !strchr(separators, *at))
            return fail(error, "there is no key '%.*s'; the keys are 0 to 9, A to D, * and #",
                        utf8_length(at) ? (int)utf8_length(at) : 1, at);
    return true;
}

static bool spells(const char *expected, size_t length, const char *keys)
{
    for (size_t i = 0; i < length; i++)
        if (!strchr(separators, expected[i]) && toupper((unsigned char)expected[i]) != *keys++)
            return false;
    return !*keys;
}

bool heard_as_expected(const heard *keys, const char *expected)
{
    bool any = false, each_has_all = true, each_has_its_group = true;
    const char *group = expected + strspn(expected, " ");
    for (uint32_t channel = 0; channel < keys->channels; channel++) {
        const char *own = heard_on(keys, channel);
        if (!*own)
            continue;
        const size_t length = strcspn(group, " ");
        any = true;
        each_has_all &= spells(expected, strlen(expected), own);
        each_has_its_group &= spells(group, length, own);
        group += length + strspn(group + length, " ");
    }
    return any ? each_has_all || (each_has_its_group && !*group)
               : spells(expected, strlen(expected), "");
}

bool heard_any(const heard *keys)
{
    return *heard_on(keys, 0) || !heard_alike(keys);
}

/* The longest common subsequence, a row of its table at a time. */
size_t keys_in_common(const char *sent, size_t sent_count, const char *got, size_t got_count)
{
    size_t *common = must(calloc(got_count + 1, sizeof *common));
    for (size_t i = 0; i < sent_count; i++)
        for (size_t j = 0, diagonal = 0; j < got_count; j++) {
            const size_t above = common[j + 1];
            common[j + 1] = sent[i] == got[j] ? diagonal + 1 : MAX(above, common[j]);
            diagonal = above;
        }
    const size_t count = common[got_count];
    free(common);
    return count;
}
