#include "vectors/scoring/manifest_columns.h"

#include <ctype.h>
#include <string.h>

#define FILE_HEADINGS "file filename files path filepath recording audio wav name"

/* Checks that a tester might expect of us, but that we do not make. */
#define UNKNOWN_CHECKS                                                                             \
    "call callsign station destination number dialled dialed route routed result outcome "         \
    "decision kind via send rule reason end ends duration length level twist snr count stream "    \
    "ssrc"

typedef enum need { NEEDS_NOTHING, NEEDS_OUR_DETECTOR, NEEDS_A_PLAN } need;

enum { KEYS, TARGET, STATUS, TIMES, TIMES_MS, TOLERANCE, TOLERANCE_MS };

/* Manifests that are older than a column may use its heading for a note of their own, and must
 * still open. So a cell that is not understood is only an error where that cannot be so. */
static const struct {
    const char *headings;
    cell_reader *read;
    need needs;
    bool strict;
} checks[MANIFEST_CHECKS] = {
    [KEYS] = {"keys expected expectedkeys expect digits expecteddigits dtmf key", read_keys_cell,
              NEEDS_NOTHING, true},
    [TARGET] = {"target expectedtarget", read_target_cell, NEEDS_A_PLAN, true},
    [STATUS] = {"status expectedstatus", read_status_cell, NEEDS_A_PLAN, true},
    [TIMES] = {"times time start starts at timess expectedtimes", read_times_cell,
               NEEDS_OUR_DETECTOR, false},
    [TIMES_MS] = {"timesms timems startms startsms", read_times_ms_cell, NEEDS_OUR_DETECTOR, false},
    [TOLERANCE] = {"tolerance tolerances", read_tolerance_cell, NEEDS_OUR_DETECTOR, false},
    [TOLERANCE_MS] = {"tolerancems", read_tolerance_ms_cell, NEEDS_OUR_DETECTOR, false},
    {"channel ch expectedchannel", read_channel_cell, NEEDS_NOTHING, false},
    {"profile", read_profile_cell, NEEDS_OUR_DETECTOR, false},
};

bool is_manifest_header(const table *row)
{
    bool has_check = false;
    for (int i = KEYS; i <= STATUS; i++)
        has_check |= table_column(row, checks[i].headings) >= 0;
    return has_check && table_column(row, FILE_HEADINGS) >= 0;
}

manifest_columns manifest_columns_without_header(const char *path)
{
    manifest_columns at = {.path = path, .file = 0, .version = -1};
    for (int i = 0; i < MANIFEST_CHECKS; i++)
        at.checks[i] = i == KEYS ? 1 : -1;
    return at;
}

/* The same, or apart by one letter that is added, dropped or changed, or by two that are swapped.
 */
static bool is_nearly(const char *a, size_t a_length, const char *b, size_t b_length)
{
    enum { SHORTEST = 5 }; /* below it, too many words are that near */
    const bool long_enough = b_length >= SHORTEST;
    for (; a_length && b_length && *a == *b; a++, b++)
        a_length--, b_length--;
    for (; a_length && b_length && a[a_length - 1] == b[b_length - 1];)
        a_length--, b_length--;
    const bool swapped = a_length == 2 && b_length == 2 && a[0] == b[1] && a[1] == b[0];
    return !(a_length + b_length) || (long_enough && (swapped || (a_length <= 1 && b_length <= 1)));
}

static bool is_among(const char *word, const char *names)
{
    for (size_t length; (length = strcspn(names, " ")); names += length + (names[length] == ' '))
        if (is_nearly(word, strlen(word), names, length))
            return true;
    return false;
}

static bool looks_like_a_check(const char *heading)
{
    char word[32] = "";
    for (size_t length = 0; *heading && length + 1 < sizeof word; heading++)
        if (isalnum((unsigned char)*heading))
            word[length++] = (char)tolower((unsigned char)*heading);
    bool alike = !strncmp(word, "expect", 6) || is_among(word, UNKNOWN_CHECKS);
    for (int i = 0; i < MANIFEST_CHECKS; i++)
        alike |= is_among(word, checks[i].headings);
    return alike;
}

static bool has_times(const manifest_columns *at)
{
    return at->checks[TIMES] >= 0 || at->checks[TIMES_MS] >= 0;
}

/* Why a column that we know cannot be used, or NULL. Those before it have been placed. */
static const char *obstacle(const manifest_columns *at, int check, manifest_use use)
{
    if (checks[check].needs != NEEDS_NOTHING && use.by_command)
        return "another decoder only tells its keys";
    if (checks[check].needs == NEEDS_A_PLAN && !use.has_plan)
        return "it needs --plan";
    if (check == TIMES_MS && at->checks[TIMES] >= 0)
        return "another column has the times";
    if ((check == TOLERANCE || check == TOLERANCE_MS) && !has_times(at))
        return "there is no column \"times\"";
    return NULL;
}

bool manifest_columns_find(manifest_columns *at, const table *header, manifest_use use,
                           td_error *error)
{
    at->count = header->cells;
    at->file = table_column(header, FILE_HEADINGS);
    at->version = table_column(header, "tonedialmanifest");
    bool known[TABLE_MAX_COLUMNS] = {0};
    for (int i = 0; i < MANIFEST_CHECKS; i++) {
        const int place = table_column(header, checks[i].headings);
        const char *why = place < 0 ? NULL : obstacle(at, i, use);
        if (why)
            report("%s: the column \"%s\" is not used: %s", at->path, header->cell[place], why);
        if (place >= 0)
            known[place] = true;
        at->checks[i] = why ? -1 : place;
    }
    for (size_t i = 0; i < header->cells; i++)
        if (!known[i] && (int)i != at->file && looks_like_a_check(header->cell[i]))
            report("%s: the column \"%s\" is not used: the checks are one each of keys, target, "
                   "status, channel, times and tolerance",
                   at->path, header->cell[i]);
    return at->checks[KEYS] >= 0 || manifest_columns_need_plan(at) ||
           fail(error, "nothing can be checked: there is no column \"keys\", and no plan");
}

bool manifest_columns_need_plan(const manifest_columns *at)
{
    return at->checks[TARGET] >= 0 || at->checks[STATUS] >= 0;
}

bool manifest_columns_read(manifest_columns *at, const table *row, expectation *expected,
                           td_error *error)
{
    enum { MAX_WARNINGS = 3 }; /* for one column */
    for (int i = 0; i < MANIFEST_CHECKS; i++) {
        const bool may_hold_commas = i == KEYS || i == TIMES || i == TIMES_MS;
        if (may_hold_commas && at->count && row->cells > at->count &&
            at->checks[i] + 1u == at->count) {
            if (i == KEYS)
                return fail(error,
                            "the row has more cells than the header; quote keys that hold commas");
            report("%s:%u: the row has more cells than the header; quote times that hold commas",
                   at->path, row->line);
        }
        const char *cell = table_cell(row, at->checks[i]);
        if (at->checks[i] < 0 || (!*cell && i != KEYS) || checks[i].read(expected, cell, error))
            continue;
        if (checks[i].strict)
            return false;
        if (++at->unread[i] <= MAX_WARNINGS)
            report("%s:%u: a cell is not used%s: %s", at->path, row->line,
                   at->unread[i] == MAX_WARNINGS ? ", nor is any later one like it" : "",
                   error->message);
    }
    const bool is_dialled = (expected->target && *expected->target) ||
                            (expected->status && strcmp(expected->status, "none") != 0);
    if (is_dialled && !*table_cell(row, at->checks[KEYS])) { /* then that cannot mean no keys */
        free(expected->keys);
        expected->keys = NULL;
    }
    if (!expected->keys && !expected->target && !expected->status) /* a row must check something */
        expected->target = must(strdup(""));
    return true;
}
