/* Taking a sheet into the directory. These calls go between directory_begin and directory_commit.
 */
#ifndef APPS_LIB_DIRECTORY_TRANSFER_H
#define APPS_LIB_DIRECTORY_TRANSFER_H

#include "apps/lib/directory/sheet.h"

/* Fails if the sheet's last row has no line break and shows signs of a cut: it lacks cells, or its
 * last cell is only the start of what the directory has there. Many editors save a whole file
 * without that line break, so its absence alone proves nothing. */
bool directory_check_uncut(directory *dir, const sheet *list, td_error *error);

/* Adds the rows, and writes over listed entries in the columns that the sheet has. */
bool directory_import(directory *dir, const sheet *list, td_error *error);

/* Told of an address that both have with different details; returns true to take theirs. */
typedef bool conflict_handler(const directory_entry *ours, const directory_entry *theirs,
                              uint32_t line, void *context);

/* Adds the rows that are new. A name that only one side has is no conflict, and is kept. */
bool directory_merge(directory *dir, const sheet *list, conflict_handler *on_conflict,
                     void *context, td_error *error);

#endif
