/* A manifest's columns: which is which, and which look like checks but are not used. */
#ifndef VECTORS_SCORING_MANIFEST_COLUMNS_H
#define VECTORS_SCORING_MANIFEST_COLUMNS_H

#include "apps/lib/text/table.h"
#include "vectors/scoring/expectation.h"

/* How the manifest will be replayed, which decides what can be checked. */
typedef struct manifest_use {
    bool has_plan, by_command;
} manifest_use;

enum { MANIFEST_CHECKS = 9 };

/* Places are -1 for a column that is not there, or not used. */
typedef struct manifest_columns {
    const char *path; /* for warnings */
    size_t count;     /* in the header; 0 without one */
    int file, version, checks[MANIFEST_CHECKS];
    size_t unread[MANIFEST_CHECKS]; /* cells that were not understood */
} manifest_columns;

bool is_manifest_header(const table *row);

/* The file first, and the keys second. */
manifest_columns manifest_columns_without_header(const char *path);

/* Takes the places from a header, and warns. Fails if nothing is left to check. */
bool manifest_columns_find(manifest_columns *at, const table *header, manifest_use use,
                           td_error *error);

bool manifest_columns_need_plan(const manifest_columns *at);

/* Reads a row's checks. */
bool manifest_columns_read(manifest_columns *at, const table *row, expectation *expected,
                           td_error *error);

#endif
