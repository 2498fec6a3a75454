#include "dial/match.h"

#include <string.h>

#include "common/keys.h"

/* A set of places in the keys: bit i is the place after i keys. Following all of them at once
 * avoids backtracking, so the time is bounded by the pattern's size. */
typedef uint64_t places;

typedef struct matcher {
    const char *keys;
    unsigned count;
    const td_name *missed;
    unsigned missed_from;
} matcher;

static places only(unsigned place)
{
    return (places)1 << place;
}

static bool has(places set, unsigned place)
{
    return set >> place & 1;
}

/* Each of these gives the places at which its part can end, if it starts at any of `from`. */
static places reach(matcher *m, const td_pattern *pattern, places from);

static places reach_key(const matcher *m, td_key_set keys, places from)
{
    places to = 0;
    for (unsigned i = 0; i < m->count; i++)
        if (has(from, i) && keys >> (unsigned)td_key_index(m->keys[i]) & 1)
            to |= only(i + 1);
    return to;
}

static places reach_table(matcher *m, const td_name *table, places from)
{
    places to = 0;
    for (unsigned i = 0; i < m->count; i++) {
        unsigned longest = 0; /* of the keys from here that start an entry */
        for (const td_entry *entry = table->entries; has(from, i) && entry; entry = entry->next) {
            unsigned same = 0;
            while (entry->keys[same] && entry->keys[same] == m->keys[i + same])
                same++;
            if (!entry->keys[same])
                to |= only(i + same);
            if (same > longest && (entry->keys[same] || i + same == m->count))
                longest = same;
        }
        if (longest > 0 && i + longest == m->count - 1 && !m->missed) {
            m->missed = table;
            m->missed_from = i;
        }
    }
    return to;
}

static places reach_sequence(matcher *m, const td_pattern *part, places from)
{
    for (; part && from; part = part->next)
        from = reach(m, part, from);
    return from;
}

/* Of a repeat that has already been `done` times. */
static places reach_repeat(matcher *m, const td_pattern *repeat, unsigned done, places from)
{
    for (; done < repeat->least && from; done++)
        from = reach(m, repeat->first, from);
    places to = from;
    for (; done < repeat->most && from; done++) {
        from = reach(m, repeat->first, from) & ~to;
        to |= from;
    }
    return to;
}

static places reach(matcher *m, const td_pattern *pattern, places from)
{
    places to = 0;
    switch (pattern->type) {
    case TD_ONE_KEY:
        return reach_key(m, pattern->keys, from);
    case TD_SEQUENCE:
        return reach_sequence(m, pattern->first, from);
    case TD_REPEAT:
        return reach_repeat(m, pattern, 0, from);
    case TD_NAMED:
        return pattern->name->pattern ? reach(m, pattern->name->pattern, from)
                                      : reach_table(m, pattern->name, from);
    case TD_CHOICE:
        for (const td_pattern *part = pattern->first; part; part = part->next)
            to |= reach(m, part, from);
    }
    return to;
}

static matcher matcher_of(const char *keys)
{
    return (matcher){.keys = keys, .count = (unsigned)strlen(keys)};
}

bool td_rule_matches(const td_route *rule, const char *keys)
{
    matcher m = matcher_of(keys);
    return has(reach(&m, rule->pattern, only(0)), m.count) &&
           !(rule->except && has(reach(&m, rule->except, only(0)), m.count));
}

const td_name *td_missed_table(const td_route *rule, const char *keys, size_t *from)
{
    matcher m = matcher_of(keys);
    reach(&m, rule->pattern, only(0));
    *from = m.missed_from;
    return m.missed;
}

/* ---- Writing out a part ---- */

typedef struct writer {
    matcher m;
    const td_piece *piece;
    char *text;
    size_t length, room;
    bool cut;
} writer;

static void put(writer *w, const char *text, size_t length)
{
    if (length > w->room - w->length) {
        length = w->room - w->length;
        w->cut = true;
    }
    memcpy(w->text + w->length, text, length);
    w->length += length;
}

/* Each of these goes through a part that is known to match the keys `from` to `to`, and writes what
 * lies `inside` the piece's name. */
static void write_part(writer *w, const td_pattern *pattern, unsigned from, unsigned to,
                       bool inside);

static void write_sequence(writer *w, const td_pattern *part, unsigned from, unsigned to,
                           bool inside)
{
    for (; part; part = part->next) {
        const places ends = reach(&w->m, part, only(from));
        unsigned end = to;
        while (!has(ends, end) || !has(reach_sequence(&w->m, part->next, only(end)), to))
            end--;
        write_part(w, part, from, end, inside);
        from = end;
    }
}

static void write_repeat(writer *w, const td_pattern *repeat, unsigned from, unsigned to,
                         bool inside)
{
    for (unsigned done = 1; from < to; done++) {
        const places ends = reach(&w->m, repeat->first, only(from));
        unsigned end = to;
        while (!has(ends, end) || !has(reach_repeat(&w->m, repeat, done, only(end)), to))
            end--;
        write_part(w, repeat->first, from, end, inside);
        from = end;
    }
}

static void write_named(writer *w, const td_name *name, unsigned from, unsigned to, bool inside)
{
    const char *keys = w->m.keys + from;
    inside |= name == w->piece->name;
    if (inside && w->piece->as_keys)
        put(w, keys, to - from);
    else if (name->pattern)
        write_part(w, name->pattern, from, to, inside);
    else
        for (const td_entry *entry = name->entries; inside && entry; entry = entry->next)
            if (strncmp(entry->keys, keys, to - from) == 0 && !entry->keys[to - from])
                put(w, entry->text, strlen(entry->text));
}

static void write_part(writer *w, const td_pattern *pattern, unsigned from, unsigned to,
                       bool inside)
{
    const td_pattern *part = pattern->first;
    switch (pattern->type) {
    case TD_ONE_KEY:
        put(w, w->m.keys + from, inside);
        break;
    case TD_SEQUENCE:
        write_sequence(w, part, from, to, inside);
        break;
    case TD_REPEAT:
        write_repeat(w, pattern, from, to, inside);
        break;
    case TD_NAMED:
        write_named(w, pattern->name, from, to, inside);
        break;
    case TD_CHOICE:
        while (!has(reach(&w->m, part, only(from)), to))
            part = part->next;
        write_part(w, part, from, to, inside);
    }
}

/* Pads what has been written since `start`. */
static void pad(writer *w, size_t start)
{
    const td_piece *piece = w->piece;
    char *text = w->text + start;
    while (piece->as_number && w->length - start > piece->width && *text == '0')
        memmove(text, text + 1, --w->length - start);
    while (w->length - start < piece->width && !w->cut) {
        put(w, " ", 1);
        if (piece->as_number && !w->cut) {
            memmove(text + 1, text, w->length - start - 1);
            *text = '0';
        }
    }
}

bool td_render(const td_plan *plan, const td_route *rule, const td_piece *template,
               const char *keys, char *text, size_t size)
{
    static const char any_digit[] = {TD_ANY_DIGIT_MARK, '\0'};
    writer w = {matcher_of(keys), template, text, .room = size - 1};
    for (; w.piece; w.piece = w.piece->next) {
        const size_t start = w.length;
        const char *fixed[] = {[TD_LITERAL] = w.piece->text,
                               [TD_WHOLE_NUMBER] = keys,
                               [TD_HOME] = plan->about.home,
                               [TD_ANY_DIGIT] = any_digit};
        if (w.piece->type == TD_PART)
            write_part(&w, rule->pattern, 0, w.m.count, false);
        else
            put(&w, fixed[w.piece->type], strlen(fixed[w.piece->type]));
        pad(&w, start);
    }
    text[w.length] = '\0';
    return !w.cut;
}
