/* The settings at the head of a plan, which a caller may also lay over it. */
#include <stdio.h>
#include <string.h>

#include "address/text.h"
#include "common/keys.h"
#include "dial/reader.h"

/* The defaults of Linksys telephone adapters, which users of SIP phones are used to. */
enum { SHORT_MS = 3000, LONG_MS = 10000 };
enum { LONGEST_MS = 600000 };

typedef struct setting {
    const char *name;
    enum { TEXT, TIME, TIME_OR_OFF, KEYS, CHOICE } type;
    unsigned keys; /* how many */
    size_t offset;
    const char *words[4];
} setting;

#define AT(field) .offset = offsetof(td_plan, field)

static const setting settings[] = {
    {"title", TEXT, AT(about.title)},
    {"reaches", TEXT, AT(manner.reaches)},
    {"home", TEXT, AT(about.home)},
    {"short-timer", TIME, AT(about.short_ms)},
    {"long-timer", TIME, AT(about.long_ms)},
    {"start-timer", TIME_OR_OFF, AT(about.start_ms)},
    {"enter-key", KEYS, 1, AT(about.enter_key)},
    {"clear-key", KEYS, 1, AT(about.clear_key)},
    {"restart-key", KEYS, 1, AT(manner.restart_key)},
    {"flutter-keys", KEYS, 3, AT(manner.flutter_keys)},
    {"judge", CHOICE, AT(manner.judge), {"each-key", "at-pause", "at-enter"}},
    {"after-invalid", CHOICE, AT(manner.restart_after_invalid), {"swallow", "restart"}},
    {"after-routed", CHOICE, AT(manner.restart_after_routed), {"pass", "restart"}},
    {"stray-keys", CHOICE, AT(manner.ignore_strays), {"invalid", "ignore"}},
    {"squelch", CHOICE, AT(manner.squelch_enters), {"continue", "enter"}},
    {"hold-for-squelch", CHOICE, AT(manner.hold_for_squelch), {"no", "yes"}},
};

void td_default_settings(td_plan *plan)
{
    td_plan_info *about = &plan->about;
    *about = (td_plan_info){.size = sizeof *about, .short_ms = SHORT_MS, .long_ms = LONG_MS};
    about->title = about->home = about->enter_key = about->clear_key = about->text = "";
    plan->manner.reaches = plan->manner.restart_key = plan->manner.flutter_keys = "";
}

bool td_read_time(td_reader *reader, td_span value, bool may_be_off, uint32_t *ms)
{
    td_span rest = value = td_unquote(value);
    const long whole = td_read_count(&rest);
    double amount = whole < 0 ? 0 : (double)whole, place = 1;
    bool valid = whole >= 0;
    if (!td_is_empty(rest) && strchr(".,", *rest.at))
        for (rest.at++; !td_is_empty(rest) && td_is_digit(*rest.at); rest.at++, valid = true)
            amount += (*rest.at - '0') * (place /= 10);
    rest = td_trim(rest);
    if (td_is_empty(rest) || td_says(rest, "s"))
        amount *= 1000;
    else
        valid &= td_says(rest, "ms");

    if (may_be_off && (td_says(value, "off") || (valid && amount == 0)))
        *ms = 0;
    else if (valid && amount >= 1 && amount <= LONGEST_MS)
        *ms = (uint32_t)(amount + 0.5);
    else
        return td_syntax(
            reader, value.at,
            "\"%.*s\" is not a time from 1 ms to %d s, such as \"3 s\" or \"500 ms\"%s",
            TD_QUOTE(value), LONGEST_MS / 1000, may_be_off ? ", or \"off\"" : "");
    return true;
}

int td_read_choice(td_reader *reader, td_span value, const char *const *words)
{
    char list[128] = "";
    for (int i = 0; words[i]; i++) {
        if (td_says(td_unquote(value), words[i]))
            return i;
        const size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%s", i ? ", " : "", words[i]);
    }
    td_syntax(reader, value.at, "\"%.*s\" is not one of: %s", TD_QUOTE(value), list);
    return -1;
}

static const char *read_keys(td_reader *reader, td_span value, unsigned wanted)
{
    value = td_unquote(value);
    if (td_says(value, "none"))
        return "";
    char *keys = td_take(reader, wanted + 1);
    unsigned count = 0;
    td_span rest = value;
    for (; keys && count < wanted && !td_is_empty(rest) && td_key_index(*rest.at) >= 0; count++) {
        keys[count] = td_capital(*rest.at++);
        rest = td_trim(rest);
    }
    if (count == wanted && td_is_empty(rest))
        return keys;
    td_syntax(reader, value.at, "\"%.*s\" is not %u of the keys 0-9, A-D, * and #, or \"none\"",
              TD_QUOTE(value), wanted);
    return NULL;
}

static bool read_value(td_reader *reader, const setting *known, td_span value)
{
    void *field = (char *)reader->plan + known->offset;
    switch (known->type) {
    case TEXT:
        return (*(const char **)field = td_keep(reader, td_unquote(value)));
    case KEYS:
        return (*(const char **)field = read_keys(reader, value, known->keys));
    case CHOICE:
        *(uint32_t *)field = (uint32_t)td_read_choice(reader, value, known->words);
        return reader->status == TD_OK;
    default:
        return td_read_time(reader, value, known->type == TIME_OR_OFF, field);
    }
}

bool td_read_setting(td_reader *reader, td_span name, td_span value)
{
    if (td_says(name, "home"))
        reader->home_at = reader->in_text ? value.at : NULL;
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++)
        if (td_says(name, settings[i].name))
            return read_value(reader, &settings[i], value);
    return td_syntax(reader, name.at, "\"%.*s\" is not a setting of a plan", TD_QUOTE(name));
}

bool td_read_overrides(td_reader *reader, const char *text)
{
    reader->in_text = false;
    for (td_span rest = td_span_of(text); !td_is_empty(rest) && reader->status == TD_OK;) {
        td_span value = td_split(&rest, ",");
        if (td_is_empty(value))
            continue;
        if (memchr(value.at, '=', (size_t)(value.end - value.at))) {
            const td_span name = td_split(&value, "=");
            td_read_setting(reader, name, td_trim(value));
        } else {
            td_syntax(reader, NULL, "\"%.*s\" is not NAME=VALUE", TD_QUOTE(value));
        }
    }
    reader->in_text = true;
    return reader->status == TD_OK;
}
