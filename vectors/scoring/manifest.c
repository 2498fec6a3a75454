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
#include "apps/lib/text/accents.h"
#include "apps/lib/text/table.h"
#include "apps/lib/text/text_file.h"
#include "vectors/scoring/manifest_columns.h"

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

/* Files that come from macOS have their accents in another form than a typed name has. It takes
 * `path`, of which it leaves the first bytes alone. */
static char *with_accents_as_stored(char *path, int kept)
{
    for (accent_form form = 0; form < ACCENT_FORMS && access(path, F_OK); form++) {
        char *name = accents_rewrite(path + kept, form);
        char *other = name ? format_text("%.*s%s", kept, path, name) : NULL;
        free(name);
        if (other && !access(other, F_OK)) {
            free(path);
            return other;
        }
        free(other);
    }
    return path;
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
    return with_accents_as_stored(path, folder);
}

static bool add_row(manifest *list, const table *row, manifest_columns *at, td_error *error)
{
    const char *name = table_cell(row, at->file), *version = table_cell(row, at->version);
    if ((is_remark(row->cell[0]) && (at->file == 0 || !*name)) ||
        (at->count && is_manifest_header(row)))
        return true;
    double number = MANIFEST_VERSION;
    if (*version && (!parse_real(version, 1, 1e9, &number, NULL) || number > MANIFEST_VERSION))
        return fail(error, "the manifest is of version %.20s, and this tonedial reads up to %d",
                    version, MANIFEST_VERSION);
    if (!*name)
        return fail(error, "the row names no file");
    list->recordings = list_room(list->recordings, list->count, sizeof *list->recordings);
    recording *added = &list->recordings[list->count++];
    *added = (recording){.name = must(strdup(name)),
                         .path = path_beside(list->path, name),
                         .expected = expectation_create()};
    return manifest_columns_read(at, row, &added->expected, error);
}

static bool read_rows(manifest *list, char *text, manifest_use use, td_error *error)
{
    table row;
    manifest_columns at = manifest_columns_without_header(list->path);
    td_status status = TD_OK;
    if (table_open(&row, text, is_manifest_header)) {
        if (!manifest_columns_find(&at, &row, use, error))
            return false;
        status = table_next(&row, error);
    } else if (!table_open(&row, text, is_no_remark) || !has_extension(row.cell[0])) {
        return fail(error, "not a manifest: no header row names the columns \"file\" and \"keys\"");
    }
    if (use.has_plan && !manifest_columns_need_plan(&at))
        report("%s: the plan is not used, as there is no column \"target\" or \"status\"",
               list->path);
    for (; status == TD_OK; status = table_next(&row, error))
        if (!add_row(list, &row, &at, error)) {
            error->line = row.line;
            return false;
        }
    return status == TD_ERR_NOT_FOUND && (list->count || fail(error, "it lists no recording"));
}

bool manifest_read(manifest *list, const char *path, manifest_use use, td_error *error)
{
    struct stat about;
    const bool folder = !stat(path, &about) && S_ISDIR(about.st_mode);
    const char *rest = !folder                         ? ""
                       : path[strlen(path) - 1] == '/' ? MANIFEST_NAME
                                                       : "/" MANIFEST_NAME;
    *list = (manifest){.path = format_text("%s%s", path, rest)};
    char *text = text_file_read(list->path, MANIFEST_MAX_BYTES, error);
    const bool done = text && read_rows(list, text, use, error);
    free(text);
    return done;
}

void manifest_destroy(manifest *list)
{
    for (size_t i = 0; i < list->count; i++) {
        recording *row = &list->recordings[i];
        free(row->name);
        free(row->path);
        expectation_destroy(&row->expected);
        findings_destroy(&row->found);
        free(row->fault);
    }
    free(list->recordings);
    free(list->path);
}
