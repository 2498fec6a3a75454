#include "apps/lib/directory/transfer.h"

#include <string.h>

/* The row's entry, with the absent columns filled in from `ours`, which may be NULL. */
static bool complete_row(directory_entry *entry, const sheet_row *row, const directory_entry *ours,
                         td_error *error)
{
    if (entry_amend(entry, ours, row->field, error))
        return true;
    error->line = row->line;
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
