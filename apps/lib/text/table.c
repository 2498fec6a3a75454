#include "apps/lib/text/table.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/printable.h"
#include "apps/lib/base/report.h"

/* The bytes of the blank at `c`: a space, a tab that separates nothing, or a no-break space. */
static size_t blank_at(const char *c, char separator)
{
    if (*c == ' ' || (*c == '\t' && separator != '\t'))
        return 1;
    return c[0] == '\xc2' && c[1] == '\xa0' ? 2 : 0;
}

static bool ends_line(const char *c)
{
    return *c == '\n' || (*c == '\r' && c[1] != '\n');
}

/* Copies what is between quotes to *to, and moves past it. False if the closing one is missing. */
static bool unquote(table *rows, char **to)
{
    for (char *c = rows->rest + 1; *c; c++) {
        if (*c == '"' && *++c != '"') {
            rows->rest = c;
            return true;
        }
        rows->next_line += ends_line(c);
        *(*to)++ = *c;
    }
    return false;
}

static char *trim(char *text, char separator)
{
    while (blank_at(text, separator))
        text += blank_at(text, separator);
    char *end = text;
    for (char *c = text; *c;)
        if (blank_at(c, separator))
            c += blank_at(c, separator);
        else
            end = ++c;
    *end = '\0';
    return text;
}

/* Cuts off one cell, and says whether it is its row's last. NULL if a quote is never closed. */
static char *cut_cell(table *rows, bool *last)
{
    while (blank_at(rows->rest, rows->separator))
        rows->rest += blank_at(rows->rest, rows->separator);
    char *cell = rows->rest, *to = cell;
    const uint32_t line = rows->next_line;
    if (*cell == '"' && !unquote(rows, &to))
        return NULL;
    /* If text follows a quote on a later line, that one opens another cell. */
    const char after = rows->rest[strspn(rows->rest, " ")];
    if (rows->next_line != line && after != rows->separator && !strchr("\r\n", after))
        return NULL;
    char *c = rows->rest;
    while (*c && *c != rows->separator && *c != '\r' && *c != '\n')
        *to++ = *c++;
    *last = *c != rows->separator;
    rows->ended = *c != '\0';
    rows->next_line += *last;
    rows->rest = c + (*c != '\0') + (c[0] == '\r' && c[1] == '\n');
    *to = '\0';
    return trim(cell, rows->separator);
}

static td_status row_error(const table *rows, td_status status, const char *why, td_error *error)
{
    if (error) {
        *error = (td_error){.line = rows->line};
        snprintf(error->message, sizeof error->message, "%s", why);
    }
    return status;
}

td_status table_next(table *rows, td_error *error)
{
    for (rows->cells = 0; !rows->cells;) {
        if (!*rows->rest)
            return TD_ERR_NOT_FOUND;
        rows->line = rows->next_line;
        bool last = false;
        for (size_t column = 0; !last; column++) {
            const char *cell = cut_cell(rows, &last);
            if (!cell)
                return row_error(rows, TD_ERR_SYNTAX, "a quote is opened and never closed", error);
            if (column < TABLE_MAX_COLUMNS)
                rows->cell[column] = cell;
            else if (*cell)
                return row_error(rows, TD_ERR_LIMIT, "the row has more than 256 columns", error);
            if (*cell)
                rows->cells = column + 1;
            rows->width = column + 1;
        }
    }
    return TD_OK;
}

/* Splits `text` up to its header, and gives the header's cells; 0 if there is none. */
static size_t seek_header(table *rows, char *text, char separator,
                          bool (*is_header)(const table *row))
{
    *rows = (table){.rest = text, .next_line = 1, .separator = separator};
    for (int i = 0; i <= TABLE_MAX_TITLE_ROWS && table_next(rows, NULL) == TD_OK; i++)
        if (is_header(rows))
            return rows->cells;
    return 0;
}

bool table_open(table *rows, char *text, bool (*is_header)(const table *row))
{
    enum { HEAD_BYTES = 1 << 16 };
    char best = 0;
    size_t most = 0;
    uint32_t first_line = UINT32_MAX;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        char *head = must(strndup(text, HEAD_BYTES)); /* a copy, as splitting spoils it */
        const size_t cells = seek_header(rows, head, *separator, is_header);
        free(head);
        /* The first header that is split wins: one below it would make titles of rows between. */
        const uint32_t line = cells > 1 ? rows->line : UINT32_MAX;
        if (line < first_line || (line == first_line && cells > most)) {
            first_line = line;
            most = cells;
            best = *separator;
        }
    }
    return best && seek_header(rows, text, best, is_header);
}

const char *table_cell(const table *row, int column)
{
    return column >= 0 && (size_t)column < row->cells ? row->cell[column] : "";
}

static bool is_headed(const char *heading, const char *name, size_t length)
{
    size_t matched = 0;
    for (const unsigned char *c = (const unsigned char *)heading; *c; c++)
        if ((isalnum(*c) || *c > 0x7f) && (matched == length || tolower(*c) != name[matched++]))
            return false;
    return matched == length;
}

int table_column(const table *header, const char *names)
{
    while (*names) {
        const size_t length = strcspn(names, " ");
        for (size_t column = 0; column < header->cells; column++)
            if (is_headed(header->cell[column], names, length))
                return (int)column;
        names += length + (names[length] == ' ');
    }
    return -1;
}

/* Whether a cell that started here could be a formula, or is a guarded one. A spreadsheet that
 * expects semicolons starts a cell after each, whatever the quotes say. */
static bool needs_guard(const char *c, char before)
{
    if (before && before != ';')
        return false;
    c += strspn(c, "'\" \t\r\n");
    return *c && strchr("=+-@", *c);
}

void table_write_cell(FILE *out, const char *text)
{
    const char *quote = strpbrk(text, ",;|\"\t\r\n") ? "\"" : "";
    fputs(quote, out);
    for (const char *c = text; *c; c++) {
        if (needs_guard(c, c == text ? '\0' : c[-1]))
            fputc('\'', out);
        if (*c == '"')
            fputc('"', out);
        fputc(*c, out);
    }
    fputs(quote, out);
}

void table_write_name(FILE *out, const char *name)
{
    char *shown = must(malloc(ESCAPE_BYTES * strlen(name) + 1)), *to = shown;
    while (*name) {
        const size_t length = utf8_length(name);
        const bool escaped = length && utf8_is_control(name) && !strchr("\t\n", *name);
        for (const char *end = name + (length ? length : 1); name < end; name++)
            to += sprintf(to, escaped ? "\\x%02x" : "%c", (uint8_t)*name);
    }
    *to = '\0';
    table_write_cell(out, shown);
    free(shown);
}

void table_unguard(char *text)
{
    char *to = text, before = '\0';
    for (const char *c = text; *c; before = *c++)
        if (*c != '\'' || !needs_guard(c, before))
            *to++ = *c;
    *to = '\0';
}
