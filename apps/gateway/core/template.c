#include "core/template.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

static const char *const fields[] = {
    "channel", "stream", "keys",  "status", "kind", "rule", "target", "via",  "send", "reason",
    "when",    "utc",    "guard", "event",  "link", "to",   "room",   "json", NULL};

/* The length of the name in a leading "{name}"; else 0. */
static size_t field_length(const char *text)
{
    const size_t length = *text == '{' ? strspn(text + 1, "abcdefghijklmnopqrstuvwxyz_") : 0;
    return length && text[1 + length] == '}' ? length : 0;
}

static size_t literal_length(const char *text)
{
    return text[0] == '{' && text[1] == '{' ? 2 : 1;
}

bool template_check(gw_section *section, const char *key, const char *text)
{
    bool any = false;
    for (; *text; text += literal_length(text)) {
        if (!field_length(text))
            continue;
        char *name = must(strndup(text + 1, field_length(text)));
        size_t i = 0;
        while (fields[i] && strcmp(fields[i], name) != 0)
            i++;
        if (!fields[i])
            section_fault(section, key, "there is no field {%s}; for a brace, write {{", name);
        free(name);
        any = true;
    }
    return any;
}

static void write_field(FILE *out, const gw_record *record, const char *name)
{
    if (!strcmp(name, "event"))
        fputs(record_event(record).text, out);
    else if (!strcmp(name, "json") && record->object)
        json_dumpf(record->object, out, JSON_LINE_FLAGS);
    else
        fputs(record_text(record, name), out);
}

char *template_fill(const char *text, const gw_record *record)
{
    char *filled;
    size_t size;
    FILE *out = must(open_memstream(&filled, &size));
    while (*text) {
        const size_t length = field_length(text);
        if (length) {
            char *name = must(strndup(text + 1, length));
            write_field(out, record, name);
            free(name);
        } else {
            fputc(*text, out);
        }
        text += length ? length + 2 : literal_length(text);
    }
    return must(fclose(out) ? NULL : filled);
}

const char *const *template_words(gw_section *section, const char *key)
{
    const char *text = section_verbatim(section, section_require(section, key));
    const size_t length = text ? strlen(text) : 0;
    const char **words = section_alloc(section, (length / 2 + 2) * sizeof *words);
    char *to = section_alloc(section, length + 1);
    for (size_t count = 0; text && *(text += strspn(text, " \t")); to++) {
        words[count++] = to;
        char quote = 0;
        for (; *text && (quote || !isblank((unsigned char)*text)); text++) {
            if (quote ? *text == quote : *text == '"' || *text == '\'')
                quote ^= *text;
            else
                *to++ = *text;
        }
        if (quote)
            section_fault(section, key, "a %c is never closed", quote);
    }
    return words;
}
