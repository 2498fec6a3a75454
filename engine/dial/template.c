/* Reading templates: text in which "<name>" or "<name:form>" stands for a part of the number. */
#include <string.h>

#include "dial/reader.h"

static bool read_form(td_reader *reader, td_span form, td_piece *piece)
{
    td_span rest = form;
    const long width = td_read_count(&rest);
    if (td_says(form, "keys")) {
        piece->as_keys = true;
    } else if (td_is_empty(rest) && width >= 1 && width <= TD_MAX_KEYS) {
        piece->as_number = *form.at == '0';
        piece->width = (unsigned)width;
    } else {
        return td_syntax(reader, form.at, "\"%.*s\" is not \"keys\", or a width such as 8 or 03",
                         TD_QUOTE(form));
    }
    return true;
}

static bool read_part(td_reader *reader, td_span *rest, td_piece *piece)
{
    if (!memchr(rest->at, '>', (size_t)(rest->end - rest->at)))
        return td_syntax(reader, piece->at, "this < is not closed");
    rest->at++;
    td_span inside = td_split(rest, ">");
    const td_span name = td_split(&inside, ":");
    while (!td_is_empty(inside))
        if (!read_form(reader, td_split(&inside, ":"), piece))
            return false;
    piece->type = td_says(name, "keys")                      ? TD_WHOLE_NUMBER
                  : td_says(name, "home") && !piece->as_keys ? TD_HOME
                  : td_says(name, "x")                       ? TD_ANY_DIGIT
                                                             : TD_PART;
    if (piece->type != TD_PART)
        return true;
    return (piece->name = td_find_name(reader, td_read_word(reader, name, "a name"), piece->at));
}

static bool read_literal(td_reader *reader, td_span *rest, td_piece *piece)
{
    const char *end = memchr(rest->at, '<', (size_t)(rest->end - rest->at));
    rest->at = end ? end : rest->end;
    return (piece->text = td_keep(reader, (td_span){piece->at, rest->at}));
}

/* Many files take # for a comment. Here it is a key, and would silently end up in the target. */
static bool check_characters(td_reader *reader, td_span text, bool quoted)
{
    for (const char *c = text.at; c < text.end; c++) {
        if (!quoted && *c == '#' && c > text.at && strchr(" \t", c[-1]))
            return td_syntax(reader, c,
                             "a comment starts with ;, and a text with \" #\" is quoted");
        if (*c == '"')
            return td_syntax(reader, c, "quotes go around the whole text, in a pair");
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            return td_syntax(reader, c, "a tab or another control character");
    }
    return true;
}

td_piece *td_read_template(td_reader *reader, td_span text)
{
    td_span rest = td_unquote(text);
    td_piece *first = NULL, **end = &first;
    if (!check_characters(reader, rest, rest.at != text.at))
        return NULL;
    for (int count = 1; !first || !td_is_empty(rest); count++, end = &(*end)->next) {
        if (count > TD_MAX_PIECES) {
            td_fault(reader, TD_ERR_LIMIT, rest.at, "a text of more than %d pieces", TD_MAX_PIECES);
            return NULL;
        }
        if (!(*end = td_take(reader, sizeof **end)))
            return NULL;
        (*end)->at = rest.at;
        const bool is_part = !td_is_empty(rest) && *rest.at == '<';
        if (!(is_part ? read_part : read_literal)(reader, &rest, *end))
            return NULL;
    }
    return first;
}
