#include "apps/lib/directory/sheet.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "apps/lib/base/list.h"
#include "apps/lib/base/report.h"
#include "apps/lib/text/table.h"
#include "apps/lib/text/text_file.h"

/* What each column may be headed, best first: a club's list may have a postal address too. */
static const char *const headings[ENTRY_FIELDS] = {
    [FIELD_TYPE] = "type typ",
    [FIELD_ADDRESS] = "callsign call rufzeichen address",
    [FIELD_NAME] = "firstname vorname name",
    [FIELD_FORWARD] = "forward forwarding forwardto weiterleitung",
    [FIELD_PBX] = "pbx",
    [FIELD_TRUNK] = "trunk",
    [FIELD_STRIP] = "strip",
};

typedef struct layout {
    int column[ENTRY_FIELDS]; /* -1 if absent */
    size_t width;
    bool ragged; /* some row leaves out its empty cells at the end */
} layout;

static bool is_header(const table *row)
{
    return table_column(row, headings[FIELD_ADDRESS]) >= 0;
}

static void note_ignored(sheet *list, const char *heading)
{
    const size_t used = strlen(list->ignored);
    if (*heading && !strstr(list->ignored, heading))
        snprintf(list->ignored + used, sizeof list->ignored - used, "%s%s", used ? ", " : "",
                 heading);
}

static layout read_header(sheet *list, const table *header)
{
    layout columns = {.width = header->cells};
    bool known[TABLE_MAX_COLUMNS] = {false};
    for (int i = 0; i < ENTRY_FIELDS; i++) {
        columns.column[i] = table_column(header, headings[i]);
        if (columns.column[i] >= 0)
            known[columns.column[i]] = true;
    }
    for (size_t i = 0; i < header->cells; i++)
        if (!known[i])
            note_ignored(list, header->cell[i]);
    return columns;
}

static bool parse_row(sheet_row *row, const table *cells, const layout *columns, td_error *error)
{
    directory_entry entry;
    for (int i = 0; i < ENTRY_FIELDS; i++)
        row->field[i] = columns->column[i] < 0 ? NULL : table_cell(cells, columns->column[i]);
    if (cells->cells > columns->width)
        return fail(error, "the row has more cells than the header: is a name's comma unquoted?");
    if (row->field[FIELD_NAME] && *row->field[FIELD_NAME])
        table_unguard((char *)row->field[FIELD_NAME]);
    if (!entry_parse(&entry, row->field, error))
        return false;
    memcpy(row->address, entry.address, ADDRESS_SIZE);
    row->line = cells->line;
    return true;
}

static void note_row_end(sheet *list, const table *cells, layout *columns)
{
    const bool is_short = cells->width < columns->width;
    if (!cells->ended) {
        entry_field field = 0;
        while (field < ENTRY_FIELDS && columns->column[field] != (int)cells->width - 1)
            field++;
        list->open_row.line = cells->line;
        list->open_row.lacks_cells = is_short && !columns->ragged;
        list->open_row.field = field;
    }
    columns->ragged |= is_short;
}

static sheet_row *spare_row(sheet *list)
{
    list->row = list_room(list->row, list->rows, sizeof *list->row);
    return &list->row[list->rows];
}

static bool parse_rows(sheet *list, td_error *error)
{
    table cells;
    if (!table_open(&cells, list->text, is_header))
        return fail(error, "no header: a row must name the columns, as in \"callsign,name\"");
    layout columns = read_header(list, &cells);
    td_status status;
    while ((status = table_next(&cells, error)) == TD_OK) {
        if (*cells.cell[0] == '#')
            continue;
        if (list->rows == SHEET_MAX_ROWS)
            return fail(error, "too many entries: the limit is %d", SHEET_MAX_ROWS);
        if (parse_row(spare_row(list), &cells, &columns, error)) {
            list->rows++;
            note_row_end(list, &cells, &columns);
        } else if (is_header(&cells)) { /* lists that were joined have several */
            columns = read_header(list, &cells);
        } else {
            error->line = cells.line;
            error->column = 0;
            return false;
        }
    }
    return status == TD_ERR_NOT_FOUND;
}

static int by_address(const void *a, const void *b)
{
    const sheet_row *first = a, *second = b;
    const int order = strcmp(first->address, second->address);
    return order ? order : (first->line > second->line) - (first->line < second->line);
}

static bool rows_equal(const sheet_row *a, const sheet_row *b)
{
    directory_entry first, second;
    return entry_parse(&first, a->field, NULL) && entry_parse(&second, b->field, NULL) &&
           entry_difference(&first, &second) == ENTRY_FIELDS;
}

static bool drop_duplicates(sheet *list, td_error *error)
{
    size_t kept = 0;
    if (!list->rows)
        return true;
    qsort(list->row, list->rows, sizeof *list->row, by_address);
    for (const sheet_row *row = list->row; row < list->row + list->rows; row++) {
        const sheet_row *last = kept ? &list->row[kept - 1] : NULL;
        if (!last || strcmp(last->address, row->address) != 0) {
            list->row[kept++] = *row;
        } else if (!rows_equal(last, row)) {
            fail(error, "%s is on line %u too, with other details", row->address, last->line);
            error->line = row->line;
            return false;
        }
    }
    list->rows = kept;
    return true;
}

static bool check_version(const char *text, td_error *error)
{
    static const char title[] = "tonedial directory format ";
    text += strspn(text, "\"# \n");
    const long version =
        strncasecmp(text, title, strlen(title)) == 0 ? strtol(text + strlen(title), NULL, 10) : 1;
    return version <= SHEET_VERSION ||
           fail(error,
                "its format is version %ld, and this tonedial knows up to %d: use a newer one",
                version, SHEET_VERSION);
}

bool sheet_parse(sheet *list, char *text, td_error *error)
{
    *list = (sheet){.text = text};
    if (check_version(text, error) && parse_rows(list, error) && drop_duplicates(list, error))
        return true;
    sheet_free(list);
    return false;
}

void sheet_free(sheet *list)
{
    free(list->row);
    free(list->text);
    *list = (sheet){0};
}

bool is_database(const char *path)
{
    static const char magic[] = "SQLite format 3";
    char head[sizeof magic] = "";
    struct stat info;
    FILE *file = stat(path, &info) == 0 && S_ISREG(info.st_mode) ? fopen(path, "rbe") : NULL;
    const bool read = file && fread(head, sizeof head, 1, file) == 1;
    if (file)
        fclose(file);
    return read && memcmp(head, magic, sizeof magic) == 0;
}

static char *database_as_text(const char *path, td_error *error)
{
    directory *other = directory_open(path, DIRECTORY_READ, error);
    if (!other)
        return NULL;
    char *text = NULL;
    size_t size = 0;
    FILE *out = must(open_memstream(&text, &size));
    const bool written = sheet_write(other, out, error);
    directory_close(other);
    if (fclose(out) == 0 ? written : fail_errno(error))
        return text;
    free(text);
    return NULL;
}

bool sheet_read(sheet *list, const char *path, td_error *error)
{
    char *text = is_database(path) ? database_as_text(path, error)
                                   : text_file_read(path, SHEET_MAX_BYTES, error);
    return text && sheet_parse(list, text, error);
}

static bool write_row(const directory_entry *entry, void *out)
{
    for (entry_field i = 0; i < ENTRY_FIELDS; i++) {
        table_write_cell(out, entry_text(entry, i));
        fputc(i + 1 < ENTRY_FIELDS ? ',' : '\n', out);
    }
    return !ferror(out);
}

bool sheet_write(directory *dir, FILE *out, td_error *error)
{
    for (entry_field i = 0; i < ENTRY_FIELDS; i++)
        fprintf(out, "%s%c", entry_field_names[i], i + 1 < ENTRY_FIELDS ? ',' : '\n');
    directory_each(dir, write_row, out);
    return directory_check(dir, error);
}
