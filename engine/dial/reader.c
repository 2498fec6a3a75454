#include "dial/reader.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "address/text.h"
#include "common/error.h"

static bool continues_character(char c)
{
    return (c & 0xc0) == 0x80;
}

static bool is_space(char c)
{
    return c == ' ' || c == '\t' || c == '\n';
}

bool td_fault(td_reader *reader, td_status status, const char *at, const char *format, ...)
{
    char message[sizeof reader->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    const bool placed = at && reader->in_text;
    uint32_t line = placed, column = placed;
    for (const char *c = reader->plan->about.text; placed && c < at; c++) {
        line += *c == '\n';
        column = *c == '\n' ? 1 : column + !continues_character(*c);
    }
    if (reader->status == TD_OK)
        reader->status = td_fail_at(reader->error, status, line, column, "%s", message);
    return false;
}

void *td_take(td_reader *reader, size_t bytes)
{
    void *taken = td_arena_take(&reader->plan->arena, bytes);
    if (!taken)
        td_fault(reader, TD_ERR_MEMORY, NULL, "out of memory");
    return taken;
}

char *td_keep(td_reader *reader, td_span text)
{
    const size_t length = (size_t)(text.end - text.at);
    char *copy = td_take(reader, length + 1);
    return copy ? memcpy(copy, text.at, length) : NULL;
}

td_span td_span_of(const char *text)
{
    return (td_span){text, text + strlen(text)};
}

td_span td_trim(td_span text)
{
    while (text.at < text.end && is_space(*text.at))
        text.at++;
    while (text.at < text.end && is_space(text.end[-1]))
        text.end--;
    return text;
}

bool td_is_empty(td_span text)
{
    return text.at == text.end;
}

td_span td_split(td_span *rest, const char *separators)
{
    td_span head = {rest->at, rest->at};
    while (head.end < rest->end && !strchr(separators, *head.end))
        head.end++;
    rest->at = head.end < rest->end ? head.end + 1 : head.end;
    return td_trim(head);
}

td_span td_first_character(td_span text)
{
    td_span first = {text.at, text.at + !td_is_empty(text)};
    while (first.end < text.end && continues_character(*first.end))
        first.end++;
    return first;
}

td_span td_unquote(td_span text)
{
    const bool quoted = text.end - text.at >= 2 && *text.at == '"' && text.end[-1] == '"';
    return quoted ? (td_span){text.at + 1, text.end - 1} : text;
}

bool td_says(td_span text, const char *word)
{
    for (; !td_is_empty(text) && *word; word++) {
        if (*word == '-' && is_space(*text.at))
            text = td_trim(text);
        else if (td_capital(*text.at) == td_capital(*word) || (*word == '-' && *text.at == '_'))
            text.at++;
        else
            return false;
    }
    return td_is_empty(text) && !*word;
}

long td_read_count(td_span *text)
{
    enum { PLENTY = 100000000 };
    long count = -1;
    for (; !td_is_empty(*text) && td_is_digit(*text->at); text->at++)
        if (count < PLENTY)
            count = (count < 0 ? 0 : count * 10) + (*text->at - '0');
    return count;
}

const char *td_read_word(td_reader *reader, td_span text, const char *what)
{
    text = td_trim(text);
    if (td_is_empty(text) || text.end - text.at > TD_MAX_NAME) {
        td_syntax(reader, text.at, "%s must have 1 to %d characters", what, TD_MAX_NAME);
        return NULL;
    }
    char *word = td_keep(reader, text);
    for (char *c = word; c && *c; c++) {
        if (td_is_capital(*c))
            *c = (char)(*c - 'A' + 'a');
        if (*c == '_')
            *c = '-';
        if (!td_is_capital(td_capital(*c)) && !td_is_digit(*c) && *c != '-') {
            td_syntax(reader, text.at + (c - word),
                      "%s may contain only the letters a to z, digits and -", what);
            return NULL;
        }
    }
    return word;
}

td_name *td_find_name(td_reader *reader, const char *word, const char *at)
{
    if (!word)
        return NULL;
    td_name **place = &reader->plan->names;
    for (; *place; place = &(*place)->next)
        if (strcmp((*place)->name, word) == 0)
            return *place;
    if (++reader->name_count > TD_MAX_NAMES)
        td_fault(reader, TD_ERR_LIMIT, at, "more than %d patterns and tables", TD_MAX_NAMES);
    else if ((*place = td_take(reader, sizeof **place)))
        **place = (td_name){.name = word, .called = word, .at = at};
    return *place;
}

td_route *td_add_rule(td_reader *reader, const char *name, const char *at)
{
    td_plan *plan = reader->plan;
    if (plan->rule_count == TD_MAX_RULES) {
        td_fault(reader, TD_ERR_LIMIT, at, "more than %d rules", TD_MAX_RULES);
        return NULL;
    }
    td_route *rule = name ? td_take(reader, sizeof *rule) : NULL;
    if (!rule)
        return NULL;
    td_plan_rule *about = &rule->about;
    *rule = (td_route){.at = at, .modes = UINT32_MAX, .next_mode = -1};
    *about = (td_plan_rule){.size = sizeof *about, .index = plan->rule_count, .name = name};
    about->keys = about->kind = about->target = about->via = about->send = about->guard = "";

    /* Counting on from the last rule keeps this linear in the text. */
    const td_route *last = plan->rule_count ? plan->rules[plan->rule_count - 1] : NULL;
    about->line = last ? last->about.line : 1;
    about->column = last ? last->about.column : 1;
    for (const char *c = last ? last->at : plan->about.text; c < at; c++) {
        about->line += *c == '\n';
        about->column = *c == '\n' ? 1 : about->column + 1;
    }
    plan->rules[plan->rule_count++] = rule;
    return rule;
}
