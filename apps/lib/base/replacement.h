/* Writing a file whole or not at all: a failure or a crash leaves what was there before. */
#ifndef APPS_LIB_BASE_REPLACEMENT_H
#define APPS_LIB_BASE_REPLACEMENT_H

#include <stdio.h>
#include <tonedial/base.h>

typedef struct replacement {
    FILE *file;      /* write here */
    char *path;      /* with symbolic links followed; NULL when writing in place */
    char *temporary; /* the new file's passing name, if it has one */
} replacement;

/* Starts a new file that keeps the old one's permissions. What cannot be replaced is written in
 * place: a pipe, a device, or standard output for "-". */
bool replacement_open(replacement *out, const char *path, td_error *error);

/* Either one ends it. Commit fails if any write did, and then leaves the old file. */
bool replacement_commit(replacement *out, td_error *error);
void replacement_abandon(replacement *out);

/* Whether two paths lead to one existing file, as when an output would replace its input. Either
 * may be NULL. */
bool same_file(const char *one, const char *other);

#endif
