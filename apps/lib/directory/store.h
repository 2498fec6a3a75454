/* SQLite as the directory's own files use it. */
#ifndef APPS_LIB_DIRECTORY_STORE_H
#define APPS_LIB_DIRECTORY_STORE_H

#include <sqlite3.h>

#include "apps/lib/directory/directory.h"

/* In the order of entry_field. */
#define SELECT_ENTRIES "SELECT type, address, name, forward, pbx, trunk, strip FROM entries "

/* Starts a query whose parameters are the texts given. `sql` must be a literal, as its address
 * finds the prepared statement again. */
#define QUERY(dir, sql, ...) store_query(dir, sql, (const char *const[]){__VA_ARGS__})
sqlite3_stmt *store_query(directory *dir, const char *sql, const char *const *parameters);

/* Each of these ends the query, and takes NULL. A failure is kept for directory_check. */

/* Visits the entries that the query selects. */
void store_visit(directory *dir, sqlite3_stmt *query, entry_visitor *visit, void *context);

/* The first of them. */
bool store_entry(directory *dir, sqlite3_stmt *query, directory_entry *entry);

/* The first row's first column; false, and "", if there is no row. `text` may be NULL. */
bool store_text(directory *dir, sqlite3_stmt *query, char *text, size_t size);

/* The same as a number, for a query without parameters. */
long store_number(directory *dir, const char *sql);

/* Runs a change. */
bool store_run(directory *dir, sqlite3_stmt *query, td_error *error);

#endif
