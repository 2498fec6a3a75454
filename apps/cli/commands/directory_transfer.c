/* tonedial directory: the commands for whole lists. */
#include <limits.h>
#include <string.h>
#include <strings.h>

#include "apps/cli/commands/directory.h"
#include "apps/lib/base/output.h"
#include "apps/lib/base/replacement.h"
#include "apps/lib/base/report.h"
#include "apps/lib/directory/fetch.h"
#include "apps/lib/directory/transfer.h"

static const char *entries_word(long count)
{
    return count == 1 ? "entry" : "entries";
}

static void warn_of_columns(const char *source, const sheet *list)
{
    if (*list->ignored)
        report("%s: ignoring the columns %s", source, list->ignored);
}

typedef bool sheet_taker(directory *dir, const sheet *list, const char *path, td_error *error);

/* Takes in one file after another. */
static int take_files(directory *dir, const operand_list *files, sheet_taker *take)
{
    for (int i = 0; i < files->count; i++) {
        const char *path = files->word[i];
        sheet list;
        td_error error;
        if (!sheet_read(&list, path, &error))
            return report_error(path, &error);
        warn_of_columns(path, &list);
        const bool taken = take(dir, &list, path, &error);
        sheet_free(&list);
        if (!taken)
            return report_error(error.line ? path : directory_path(), &error);
    }
    warn_if_mirror(dir);
    return EXIT_DONE;
}

/* How many entries there were before a change, and after it. */
static long count_before, count_after;

/* A list of no entries is far more often a failed export than a wish. */
static int refuse_if_emptied(const char *source)
{
    return count_before && !count_after
               ? refuse("%s lists nothing; %s is kept as it was", source, directory_path())
               : EXIT_DONE;
}

static int report_counts(int status)
{
    if (status != EXIT_ERROR)
        report("%s has %ld %s; it had %ld", directory_path(), count_after,
               entries_word(count_after), count_before);
    return status;
}

static int write_file(directory *dir, const char *path, const char *start)
{
    replacement out;
    td_error error;
    if (!replacement_open(&out, path, &error))
        return report_error(output_name(path), &error);
    fputs(start, out.file);
    if (!sheet_write(dir, out.file, &error)) {
        replacement_abandon(&out);
        return directory_status(false, &error);
    }
    return replacement_commit(&out, &error) ? EXIT_DONE : report_error(output_name(path), &error);
}

/* ---- import ---- */

static bool replace;

static const cli_option import_options[] = {
    {"replace", 0, NULL, "remove every entry that the files do not have", .flag = &replace},
    {0},
};

static bool import_sheet(directory *dir, const sheet *list, const char *path, td_error *error)
{
    static bool cleared;
    (void)path;
    if (!directory_check_uncut(dir, list, error))
        return false;
    if (replace && !cleared &&
        !(cleared = directory_clear(dir, error) && directory_set_main_server(dir, NULL, error)))
        return false;
    return directory_import(dir, list, error);
}

static int import(directory *dir, void *context)
{
    const operand_list *files = context;
    count_before = directory_count(dir);
    const int status = take_files(dir, files, import_sheet);
    count_after = directory_count(dir);
    return status == EXIT_DONE ? refuse_if_emptied(files->word[0]) : status;
}

static int run_import(int count, char **operands)
{
    return report_counts(with_directory_changed(import, &(operand_list){count, operands}));
}

const cli_command directory_import_command = {
    .name = "import",
    .summary = "add and update entries from CSV",
    .operands = "FILE...",
    .description = "Takes CSV as spreadsheets save it. The header names the columns, in any order: "
                   "type, address (or callsign), name, forward, pbx, trunk, strip. Only the "
                   "address is required. If the file has no column for a field, listed entries "
                   "keep their value. If any row has an error, nothing is changed.",
    .examples = {{"tonedial directory import members.csv", "Add a club's members."}},
    .options = {directory_options, import_options},
    .min_operands = 1,
    .max_operands = CLI_ANY,
    .run = run_import,
};

/* ---- export ---- */

static const char *output = "-";
static bool with_mark;

static const cli_option export_options[] = {
    {"output", 'o', "FILE", "write to this file instead of standard output", .text = &output},
    {"bom", 0, NULL, "start with a byte order mark, so that Excel reads the file as UTF-8",
     .flag = &with_mark},
    {0},
};

static int export(directory *dir, void *unused)
{
    (void)unused;
    if (is_database(output))
        return refuse("%s is a database, which the export would overwrite", output);
    return write_file(dir, output, with_mark ? "\xef\xbb\xbf" : "");
}

static int run_export(int count, char **operands)
{
    if (count && cli_given("output"))
        return cli_misuse("give one file");
    output = count ? operands[0] : output;
    return with_directory(export, NULL);
}

const cli_command directory_export_command = {
    .name = "export",
    .summary = "write every entry as CSV",
    .operands = "[FILE]",
    .description = "Passwords are not exported. If a spreadsheet would read a name as a formula, "
                   "an apostrophe is put before it. 'import' removes that again.",
    .examples = {{"tonedial directory export --bom -o stations.csv", "Write a file for Excel."}},
    .options = {directory_options, export_options},
    .max_operands = 1,
    .run = run_export,
};

/* ---- merge ---- */

enum { OURS, THEIRS };
static int preferred = OURS;
static long conflicts;

static const char *side_name(size_t index)
{
    return index == OURS ? "ours" : index == THEIRS ? "theirs" : NULL;
}

static const cli_option merge_options[] = {
    {"prefer", 0, "SIDE", "resolve conflicts in favour of this side, and exit with status 0",
     .choice = &preferred, .names = side_name},
    {0},
};

static bool on_conflict(const directory_entry *ours, const directory_entry *theirs, uint32_t line,
                        void *path)
{
    for (entry_field i = 0; i < ENTRY_FIELDS; i++)
        if (strcmp(entry_text(ours, i), entry_text(theirs, i)) != 0)
            report("%s:%u: conflict: the %s of %s is \"%s\" here and \"%s\" in the directory; %s",
                   (char *)path, line, entry_field_names[i], ours->address, entry_text(theirs, i),
                   entry_text(ours, i), preferred == THEIRS ? "taken" : "not taken");
    conflicts++;
    return preferred == THEIRS;
}

static bool merge_sheet(directory *dir, const sheet *list, const char *path, td_error *error)
{
    return directory_check_uncut(dir, list, error) &&
           directory_merge(dir, list, on_conflict, (void *)path, error);
}

static int merge(directory *dir, void *files)
{
    count_before = directory_count(dir);
    const int status = take_files(dir, files, merge_sheet);
    count_after = directory_count(dir);
    return status == EXIT_DONE && conflicts && !cli_given("prefer") ? EXIT_FAILED : status;
}

static int run_merge(int count, char **operands)
{
    return report_counts(with_directory_changed(merge, &(operand_list){count, operands}));
}

const cli_command directory_merge_command = {
    .name = "merge",
    .summary = "add other regions' lists, and report where they disagree",
    .operands = "FILE...",
    .description = "Each file is CSV or a directory. New entries are added. An address that is "
                   "listed with other details is a conflict: it is reported, the listed entry "
                   "stays, and the exit status is 1.",
    .examples = {{"tonedial directory merge -d austria.db oe1.csv oe6.db", "Join two regions."}},
    .options = {directory_options, merge_options},
    .min_operands = 1,
    .max_operands = CLI_ANY,
    .run = run_merge,
};

/* ---- pull ---- */

static long timeout_s = 120;

static const cli_option pull_options[] = {
    {"timeout", 0, "SECONDS", "give up on the server after this long", .integer = &timeout_s,
     .lowest = 1, .highest = 86400},
    {0},
};

typedef struct pulled {
    char source[PATH_MAX]; /* without a URL's user and password */
    sheet list;
} pulled;

static void name_source(pulled *copy, const char *source)
{
    const char *host = is_url(source) ? strstr(source, "://") + strlen("://") : source;
    const char *at = host > source ? memrchr(host, '@', strcspn(host, "/")) : NULL;
    snprintf(copy->source, sizeof copy->source, "%.*s%s", (int)(host - source), source,
             at ? at + 1 : host);
}

/* Entries that were made here exist nowhere else. */
static int save_own_entries(directory *dir)
{
    char path[PATH_MAX];
    if (!count_before || directory_main_server(dir, NULL, 0))
        return EXIT_DONE;
    snprintf(path, sizeof path, "%s.before-pull.csv", directory_path());
    if (write_file(dir, path, "") != EXIT_DONE)
        return EXIT_ERROR;
    report("%s was not a mirror until now; its entries are saved in %s", directory_path(), path);
    return EXIT_DONE;
}

static int mirror(directory *dir, void *context)
{
    const pulled *copy = context;
    td_error error;
    count_before = directory_count(dir);
    count_after = (long)copy->list.rows;
    if (!directory_check_uncut(dir, &copy->list, &error))
        return refuse("%s:%u: %s; nothing was changed", copy->source, error.line, error.message);
    if (refuse_if_emptied(copy->source) != EXIT_DONE || save_own_entries(dir) != EXIT_DONE)
        return EXIT_ERROR;
    return directory_status(directory_clear(dir, &error) &&
                                directory_import(dir, &copy->list, &error) &&
                                directory_set_main_server(dir, copy->source, &error),
                            &error);
}

static int run_pull(int count, char **operands)
{
    (void)count;
    pulled copy;
    td_error error;
    name_source(&copy, operands[0]);
    if (!(is_url(operands[0]) ? sheet_fetch(&copy.list, operands[0], timeout_s, &error)
                              : sheet_read(&copy.list, operands[0], &error))) {
        const size_t length = strlen(error.message);
        snprintf(error.message + length, sizeof error.message - length, "; nothing was changed");
        return report_error(copy.source, &error);
    }
    warn_of_columns(copy.source, &copy.list);
    const int status = with_directory_changed(mirror, &copy);
    sheet_free(&copy.list);
    return report_counts(status);
}

const cli_command directory_pull_command = {
    .name = "pull",
    .summary = "mirror a main server's directory",
    .operands = "URL|FILE",
    .description = "Replaces all entries with those from a gateway's self-service pages, from any "
                   "URL that gives CSV, or from a file. If the server is down, or its list is "
                   "invalid, cut off or empty, the last good copy stays and the exit status is 2.",
    .examples = {{"tonedial directory pull http://main.example:8080", "Update the mirror."}},
    .options = {directory_options, pull_options},
    .min_operands = 1,
    .max_operands = 1,
    .run = run_pull,
};
