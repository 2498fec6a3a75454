/* Reading patterns, in a plan's dialect or in a digit map's.
 *
 *     choice   = sequence ("|" sequence)...
 *     sequence = (item repeat?)...
 *     item     = key | "x" | "[" set "]" | "<" name ">" | "(" choice ")"
 *     repeat   = "?" | "{" m "}" | "{" m "," n? "}", and in a digit map "." */
#include <string.h>

#include "address/text.h"
#include "common/keys.h"
#include "dial/reader.h"

enum { MAX_BRACKETS = 10 };

typedef struct parser {
    td_reader *reader;
    td_span rest;
    td_wait wait; /* forced by the last S or L of a digit map */
    int brackets;
} parser;

static td_pattern *read_choice(parser *p);

static td_pattern *make(td_reader *reader, td_pattern value)
{
    td_pattern *made = td_take(reader, sizeof *made);
    if (made)
        *made = value;
    return made;
}

/* The next character, in capitals, after any spaces; 0 at the end. */
static char peek(parser *p)
{
    p->rest = td_trim(p->rest);
    return td_is_empty(p->rest) ? '\0' : td_capital(*p->rest.at);
}

static bool take(parser *p, char c)
{
    const bool there = peek(p) == c;
    p->rest.at += there;
    return there;
}

static td_key_set keys_of(const parser *p, char c)
{
    if (p->reader->digit_map && (c == 'E' || c == 'F'))
        c = c == 'E' ? '*' : '#';
    const int index = td_key_index(c);
    return c == 'X' ? TD_DIGIT_KEYS : index < 0 ? 0 : (td_key_set)(1u << index);
}

static bool no_key(parser *p)
{
    const char c = peek(p), *hint = "keys are 0-9, A-D, * and #, and x is any digit";
    if (p->reader->digit_map && c == 'Z')
        hint = "long key presses are not supported";
    else if (!p->reader->digit_map && (c == '.' || c == '+'))
        hint = "repeat by {2}, {1,4} or {1,}";
    else if (!p->reader->digit_map && td_is_capital(c))
        hint = "keys are 0-9, A-D, * and #, a name goes in <>, and a comment starts with ;";
    return td_syntax(p->reader, p->rest.at, "\"%.*s\" is not a key: %s",
                     TD_QUOTE(td_first_character(p->rest)), hint);
}

/* A key, or a range such as 1-7 or A-D. 0 after a fault. */
static td_key_set read_range(parser *p)
{
    const char low = peek(p), *at = p->rest.at;
    td_key_set keys = keys_of(p, low);
    if (!keys)
        return no_key(p);
    p->rest.at++;
    if (!take(p, '-'))
        return keys;
    const char high = peek(p);
    if (high < low || !(td_is_digit(low) ? td_is_digit(high) : low >= 'A' && high <= 'D'))
        return td_syntax(p->reader, at, "a range must rise within 0-9 or A-D");
    p->rest.at++;
    for (char c = low; c <= high; c++)
        keys |= keys_of(p, c);
    return keys;
}

static td_key_set read_set(parser *p, const char *opening)
{
    td_key_set keys = 0;
    while (!take(p, ']')) {
        if (!peek(p))
            return td_syntax(p->reader, opening, "this [ is not closed");
        const td_key_set more = read_range(p);
        if (!more)
            return 0;
        keys |= more;
        take(p, ',');
    }
    return keys ? keys : td_syntax(p->reader, opening, "there is no key in this []");
}

static td_pattern *read_name(parser *p, const char *opening)
{
    if (!memchr(p->rest.at, '>', (size_t)(p->rest.end - p->rest.at))) {
        td_syntax(p->reader, opening, "this < is not closed");
        return NULL;
    }
    const char *word = td_read_word(p->reader, td_split(&p->rest, ">"), "a name");
    const td_name *name = td_find_name(p->reader, word, opening);
    return name ? make(p->reader, (td_pattern){TD_NAMED, .name = name}) : NULL;
}

static td_pattern *read_group(parser *p, const char *opening)
{
    if (++p->brackets > MAX_BRACKETS) {
        td_fault(p->reader, TD_ERR_LIMIT, opening, "more than %d nested brackets", MAX_BRACKETS);
        return NULL;
    }
    td_pattern *inner = read_choice(p);
    p->brackets--;
    if (inner && take(p, ')'))
        return inner;
    td_syntax(p->reader, opening, "this ( is not closed");
    return NULL;
}

static td_pattern *read_item(parser *p)
{
    td_key_set keys = keys_of(p, peek(p));
    const char *at = p->rest.at;
    if (take(p, '('))
        return read_group(p, at);
    if (!p->reader->digit_map && take(p, '<'))
        return read_name(p, at);
    if (take(p, '['))
        keys = read_set(p, at);
    else if (keys)
        p->rest.at++;
    else
        no_key(p);
    return keys ? make(p->reader, (td_pattern){TD_ONE_KEY, .keys = keys, .wait = p->wait}) : NULL;
}

static long read_count(parser *p)
{
    peek(p);
    return td_read_count(&p->rest);
}

static bool read_counts(parser *p, td_pattern *repeat)
{
    const char *opening = p->rest.at - 1;
    const long least = read_count(p), most = take(p, ',') ? read_count(p) : least;
    if (least < 0 || !take(p, '}') || (most >= 0 && most < least) || most == 0)
        return td_syntax(p->reader, opening, "a repeat is written {2}, {1,4} or {1,}");
    if (least > TD_MAX_KEYS || most > TD_MAX_KEYS)
        return td_fault(p->reader, TD_ERR_LIMIT, opening, "a number has at most %d keys",
                        TD_MAX_KEYS);
    repeat->least = (unsigned)least;
    repeat->most = most < 0 ? TD_UNBOUNDED : (unsigned)most;
    return true;
}

static td_pattern *read_repeated_item(parser *p)
{
    td_pattern repeat = {TD_REPEAT, .first = read_item(p)};
    if (!repeat.first)
        return NULL;
    if (take(p, '?'))
        repeat.most = 1;
    else if (p->reader->digit_map && take(p, '.'))
        repeat.most = TD_UNBOUNDED;
    else if (!take(p, '{'))
        return repeat.first;
    else if (!read_counts(p, &repeat))
        return NULL;
    return make(p->reader, repeat);
}

/* Steps past dashes, and past a digit map's timers. T is MGCP's name for the short one. */
static bool more_items(parser *p)
{
    for (;;) {
        if (p->reader->digit_map && (take(p, 'S') || take(p, 'T')))
            p->wait = TD_WAIT_SHORT;
        else if (p->reader->digit_map && take(p, 'L'))
            p->wait = TD_WAIT_LONG;
        else if (!take(p, '-'))
            return !strchr("|)", peek(p));
    }
}

/* A sequence or a choice of one part is that part. */
static td_pattern *group(parser *p, td_pattern parts)
{
    return parts.first->next ? make(p->reader, parts) : parts.first;
}

static td_pattern *read_sequence(parser *p)
{
    td_pattern sequence = {.type = TD_SEQUENCE}, **end = &sequence.first;
    for (; more_items(p); end = &(*end)->next)
        if (!(*end = read_repeated_item(p)))
            return NULL;
    if (sequence.first)
        return group(p, sequence);
    td_syntax(p->reader, p->rest.at, "keys are missing here");
    return NULL;
}

static td_pattern *read_choice(parser *p)
{
    td_pattern choice = {.type = TD_CHOICE}, **end = &choice.first;
    do {
        if (!(*end = read_sequence(p)))
            return NULL;
        end = &(*end)->next;
    } while (take(p, '|'));
    return group(p, choice);
}

td_pattern *td_read_pattern(td_reader *reader, td_span text, td_wait *wait)
{
    parser p = {.reader = reader, .rest = td_unquote(text)};
    td_pattern *pattern = read_choice(&p);
    if (wait)
        *wait = p.wait;
    if (!pattern || !peek(&p))
        return pattern;
    td_syntax(reader, p.rest.at, "this ) has no (");
    return NULL;
}

td_pattern *td_join_patterns(td_reader *reader, int type, td_pattern *first, td_pattern *second)
{
    if (!first || !second)
        return second;
    if (type == TD_CHOICE && first->type == TD_CHOICE) { /* so that many do not nest */
        second->next = first->first;
        first->first = second;
        return first;
    }
    first->next = second;
    return make(reader, (td_pattern){type, .first = first});
}

td_pattern *td_any_keys(td_reader *reader)
{
    td_pattern *key = make(reader, (td_pattern){TD_ONE_KEY, .keys = TD_ALL_KEYS});
    return key ? make(reader, (td_pattern){TD_REPEAT, .most = TD_UNBOUNDED, .first = key}) : NULL;
}
