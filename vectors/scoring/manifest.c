#include "vectors/scoring/manifest.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/lib/base/format.h"
#include "apps/lib/base/list.h"
#include "apps/lib/base/number.h"
#include "apps/lib/base/report.h"
#include "apps/lib/text/table.h"
#include "apps/lib/text/text_file.h"

#define FILE_HEADINGS "file filename files path filepath recording audio wav name"
#define KEYS_HEADINGS "keys expected expectedkeys expect digits expecteddigits dtmf key"

typedef struct layout {
    int file, keys, version;
    size_t columns; /* of the header; 0 without one */
} layout;

static bool is_header(const table *row)
{
    return table_column(row, FILE_HEADINGS) >= 0 && table_column(row, KEYS_HEADINGS) >= 0;
}

/* Also the fence of a table that was copied out of Markdown. "#1.wav" is a file. */
static bool is_remark(const char *cell)
{
    return (cell[0] == '#' && (cell[1] == ' ' || !strchr(cell, '.'))) || !strncmp(cell, "```", 3);
}

static bool is_no_remark(const table *row)
{
    return !is_remark(row->cell[0]);
}

static bool has_extension(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && isalpha((unsigned char)dot[1]) && strlen(dot) <= sizeof ".sln16";
}

static char *path_beside(const char *manifest_path, const char *name)
{
    const char *slash = strrchr(manifest_path, '/');
    const int folder = slash && *name != '/' ? (int)(slash + 1 - manifest_path) : 0;
    const char *here = !folder && !strcmp(name, "-") ? "./" : ""; /* never standard input */
    char *path = format_text("%.*s%s%s", folder, manifest_path, here, name);
    if (access(path, F_OK)) /* perhaps typed on Windows */
        for (char *c = path + folder; (c = strchr(c, '\\'));)
            *c = '/';
    return path;
}

/* Dashes, commas and brackets only group keys. An apostrophe or ="" keeps them a spreadsheet's
 * text. */
static char *read_keys(const char *cell, td_error *error)
{
    char *keys = must(calloc(strlen(cell) + 1, 1)), *end = keys;
    if (!strcasecmp(cell, "none") || !strcasecmp(cell, "(none)"))
        return keys;
    bool gap = false;
    for (const char *c = cell; *c; c++) {
        const char key = (char)toupper((unsigned char)*c);
        if (strchr(TD_KEYS, key)) {
            if (gap && end > keys)
                *end++ = ' ';
            *end++ = key;
            gap = false;
        } else if (isspace((unsigned char)key) || !strncmp(c, "\u00a0", 2)) {
            c += key == '\xc2';
            gap = true;
        } else if (!strchr("-,()'=\"", key)) {
            const bool number = strchr(cell, '.') || strcasestr(cell, "e+");
            fail(error, "\"%.60s\" is not keys (0-9, A-D, * and #)%s", cell,
                 number ? "; if a spreadsheet made a number of them, format the column as text"
                        : "");
            free(keys);
            return NULL;
        }
    }
    return keys;
}

static bool add_row(manifest *list, const table *row, const layout *at, td_error *error)
{
    const char *name = table_cell(row, at->file), *version = table_cell(row, at->version);
    if ((is_remark(row->cell[0]) && (at->file == 0 || !*name)) || (at->columns && is_header(row)))
        return true;
    double number = MANIFEST_VERSION;
    if (*version && (!parse_real(version, 1, 1e9, &number, NULL) || number > MANIFEST_VERSION))
        return fail(error, "the manifest is of version %.20s, and this tonedial reads up to %d",
                    version, MANIFEST_VERSION);
    if (!*name)
        return fail(error, "the row names no file");
    if (at->columns && row->cells > at->columns && at->keys + 1u == at->columns)
        return fail(error, "the row has more cells than the header; quote keys that hold commas");
    char *keys = read_keys(table_cell(row, at->keys), error);
    if (!keys)
        return false;
    list->recordings = list_room(list->recordings, list->count, sizeof *list->recordings);
    list->recordings[list->count++] = (recording){
        .name = must(strdup(name)), .path = path_beside(list->path, name), .keys = keys};
    return true;
}

static bool read_rows(manifest *list, char *text, td_error *error)
{
    table row;
    layout at = {.file = 0, .keys = 1, .version = -1};
    td_status status = TD_OK;
    if (table_open(&row, text, is_header)) {
        at = (layout){table_column(&row, FILE_HEADINGS), table_column(&row, KEYS_HEADINGS),
                      table_column(&row, "tonedialmanifest"), row.cells};
        status = table_next(&row, error);
    } else if (!table_open(&row, text, is_no_remark) || !has_extension(row.cell[0])) {
        return fail(error, "not a manifest: no row heads the columns \"file\" and \"keys\"");
    }
    for (; status == TD_OK; status = table_next(&row, error))
        if (!add_row(list, &row, &at, error)) {
            error->line = row.line;
            return false;
        }
    return status == TD_ERR_NOT_FOUND && (list->count || fail(error, "it lists no recording"));
}

bool manifest_read(manifest *list, const char *path, td_error *error)
{
    struct stat about;
    const bool folder = !stat(path, &about) && S_ISDIR(about.st_mode);
    const char *rest = !folder                         ? ""
                       : path[strlen(path) - 1] == '/' ? MANIFEST_NAME
                                                       : "/" MANIFEST_NAME;
    *list = (manifest){.path = format_text("%s%s", path, rest)};
    char *text = text_file_read(list->path, MANIFEST_MAX_BYTES, error);
    const bool done = text && read_rows(list, text, error);
    free(text);
    return done;
}

void manifest_destroy(manifest *list)
{
    for (size_t i = 0; i < list->count; i++) {
        const recording *row = &list->recordings[i];
        free(row->name);
        free(row->path);
        free(row->keys);
        free(row->heard);
        free(row->fault);
    }
    free(list->recordings);
    free(list->path);
}
