#include "address/text.h"

#include <string.h>

#include "common/error.h"

static const struct {
    const char *typed;
    char plain;
} look_alikes[] = {
    {"\t", ' '},     {"\r", ' '},     {"\n", ' '},     {"\u00a0", ' '},
    {"\u2009", ' '}, {"\u202f", ' '}, {"\ufeff", ' '}, {"\u2010", '-'},
    {"\u2011", '-'}, {"\u2012", '-'}, {"\u2013", '-'}, {"\u2014", '-'},
    {"\u2212", '-'}, {"\u00d8", '0'}, {"\u00f8", '0'}, {"\u2205", '0'},
};

bool td_same_name(const char *a, const char *b)
{
    while (*a && td_capital(*a) == td_capital(*b))
        a++, b++;
    return !*a && !*b;
}

char td_next_typed(const char **text)
{
    if (**text >= ' ' && **text <= '~')
        return td_capital(*(*text)++);
    for (size_t i = 0; i < sizeof look_alikes / sizeof *look_alikes; i++) {
        const size_t length = strlen(look_alikes[i].typed);
        if (strncmp(*text, look_alikes[i].typed, length) == 0) {
            *text += length;
            return look_alikes[i].plain;
        }
    }
    return 0;
}

td_status td_read_typed(char clean[TD_TYPED_BYTES], const char *text, const char *what,
                        td_error *error)
{
    size_t length = 0, kept = 0;
    clean[0] = 0;
    for (uint32_t column = 1; text && *text; column++) {
        const char c = td_next_typed(&text);
        if (!c)
            return td_fail(error, TD_ERR_SYNTAX, "character %u of the %s is not plain ASCII",
                           column, what);
        if (c == ' ' && (length == 0 || length == TD_TYPED_BYTES - 1))
            continue;
        if (length == TD_TYPED_BYTES - 1)
            return td_fail(error, TD_ERR_LIMIT, "the %s is longer than %d characters", what,
                           TD_TYPED_BYTES - 1);
        clean[length++] = c;
        kept = c == ' ' ? kept : length;
        clean[length] = 0;
    }
    clean[kept] = 0;
    return kept ? TD_OK : td_fail(error, TD_ERR_SYNTAX, "the %s is empty", what);
}

td_status td_read_digits(char digits[TD_TYPED_BYTES], const char *text, const char *what,
                         td_error *error)
{
    char clean[TD_TYPED_BYTES];
    size_t count = 0;
    const td_status status = td_read_typed(clean, text, what, error);
    if (status != TD_OK)
        return status;
    for (const char *c = clean; *c; c++) {
        if (td_is_digit(*c))
            digits[count++] = *c;
        else if (!strchr(" -./()", *c))
            return td_fail(error, TD_ERR_SYNTAX, "'%s' is not a valid %s: '%c' is not a digit",
                           clean, what, *c);
    }
    digits[count] = 0;
    return TD_OK;
}
