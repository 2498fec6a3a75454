#include "apps/lib/directory/transfer.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

/* The row's entry, with the absent columns filled in from `ours`, which may be NULL. */
static bool complete_row(directory_entry *entry, const sheet_row *row, const directory_entry *ours,
                         td_error *error)
{
    if (entry_amend(entry, ours, row->field, error))
        return true;
    error->line = row->line;
    return false;
}

typedef struct cut_search {
    const sheet *list;
    directory_entry last;
    bool found;
} cut_search;

static bool is_start_of(const char *start, const char *whole)
{
    return strlen(start) < strlen(whole) && strncmp(start, whole, strlen(start)) == 0;
}

static int compare_with_row(const void *address, const void *row)
{
    return strcmp(address, ((const sheet_row *)row)->address);
}

/* A cut in the address leaves another station's, and drops the listed one from the sheet. */
static bool look_for_cut(const directory_entry *listed, void *context)
{
    cut_search *search = context;
    const sheet *list = search->list;
    const entry_field field = list->open_row.field;
    search->found = is_start_of(entry_text(&search->last, field), entry_text(listed, field)) &&
                    (field == FIELD_ADDRESS ? !bsearch(listed->address, list->row, list->rows,
                                                       sizeof *list->row, compare_with_row)
                                            : strcmp(listed->address, search->last.address) == 0);
    return !search->found;
}

bool directory_check_uncut(directory *dir, const sheet *list, td_error *error)
{
    cut_search search = {list, .found = list->open_row.lacks_cells};
    for (size_t i = 0; i < list->rows && !search.found; i++)
        if (list->row[i].line == list->open_row.line && list->open_row.field != ENTRY_FIELDS &&
            entry_parse(&search.last, list->row[i].field, NULL))
            directory_each(dir, look_for_cut, &search);
    if (!search.found)
        return true;
    fail(error, "the last row seems to be cut short (if it is whole, end it with a line break)");
    error->line = list->open_row.line;
    return false;
}

static bool lacks_columns(const sheet_row *row)
{
    for (int i = 0; i < ENTRY_FIELDS; i++)
        if (!row->field[i])
            return true;
    return false;
}

bool directory_import(directory *dir, const sheet *list, td_error *error)
{
    for (size_t i = 0; i < list->rows; i++) {
        const sheet_row *row = &list->row[i];
        directory_entry ours, theirs;
        const bool keeps = lacks_columns(row) && directory_find(dir, row->address, &ours);
        if (!complete_row(&theirs, row, keeps ? &ours : NULL, error) ||
            !directory_put(dir, &theirs, error))
            return false;
    }
    return true;
}

static void share_name(directory_entry *a, directory_entry *b)
{
    if (!*a->name)
        memcpy(a->name, b->name, sizeof a->name);
    else if (!*b->name)
        memcpy(b->name, a->name, sizeof b->name);
}

bool directory_merge(directory *dir, const sheet *list, conflict_handler *on_conflict,
                     void *context, td_error *error)
{
    for (size_t i = 0; i < list->rows; i++) {
        const sheet_row *row = &list->row[i];
        directory_entry ours, theirs;
        const bool listed = directory_find(dir, row->address, &ours);
        if (!complete_row(&theirs, row, listed ? &ours : NULL, error))
            return false;
        if (listed)
            share_name(&ours, &theirs);
        const bool taken = !listed || entry_difference(&ours, &theirs) == ENTRY_FIELDS ||
                           on_conflict(&ours, &theirs, row->line, context);
        if (taken && !directory_put(dir, &theirs, error))
            return false;
    }
    return true;
}
