/* Reading an H.248 digit map, such as "S:4, L:16, (0S|00|[1-7]xxx)", as a rule an alternative. */
#include <stdio.h>
#include <string.h>

#include "address/text.h"
#include "dial/reader.h"

static bool read_timers(td_reader *reader, td_span *rest)
{
    td_plan_info *about = &reader->plan->about;
    while (rest->end - rest->at > 1 && rest->at[1] == ':') {
        const char letter = td_capital(*rest->at);
        uint32_t *ms = letter == 'T'   ? &about->start_ms
                       : letter == 'S' ? &about->short_ms
                       : letter == 'L' ? &about->long_ms
                                       : NULL;
        if (!ms)
            return td_syntax(reader, rest->at, "the timers are T:, S: and L:");
        rest->at += 2;
        if (!td_read_time(reader, td_split(rest, ","), letter == 'T', ms))
            return false;
        *rest = td_trim(*rest);
    }
    return true;
}

/* The first `wanted` that is outside brackets, or the text's end. */
static const char *find_outside(td_span text, char wanted)
{
    int depth = 0;
    for (; !td_is_empty(text) && (depth > 0 || *text.at != wanted); text.at++)
        depth += (*text.at == '(') - (*text.at == ')');
    return text.at;
}

static bool add_alternative(td_reader *reader, td_span keys)
{
    char number[16];
    snprintf(number, sizeof number, "%u", (unsigned)reader->plan->rule_count + 1);
    td_route *rule = td_add_rule(reader, td_keep(reader, td_span_of(number)), keys.at);
    if (!rule)
        return false;
    rule->about.kind = "number";
    return (rule->about.keys = td_keep(reader, keys)) &&
           (rule->pattern = td_read_pattern(reader, keys, &rule->wait));
}

bool td_read_digit_map(td_reader *reader)
{
    td_span rest = td_trim(td_span_of(reader->plan->about.text));
    reader->digit_map = true;
    reader->plan->about.title = "A digit map";
    if (!read_timers(reader, &rest))
        return false;
    if (!td_is_empty(rest) && *rest.at == '(' &&
        find_outside((td_span){rest.at + 1, rest.end}, ')') == rest.end - 1)
        rest = (td_span){rest.at + 1, rest.end - 1};
    for (;;) {
        const char *end = find_outside(rest, '|');
        if (!add_alternative(reader, td_trim((td_span){rest.at, end})))
            return false;
        if (end == rest.end)
            return true;
        rest.at = end + 1;
    }
}
