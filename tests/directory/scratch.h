/* A directory in a temporary file, filled from CSV rows. */
#ifndef TESTS_DIRECTORY_SCRATCH_H
#define TESTS_DIRECTORY_SCRATCH_H

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "apps/lib/directory/transfer.h"
#include "support/suite.h"

static char scratch_folder[64], scratch_path[96];
static directory *dir;

static inline void scratch_open(void)
{
    td_error error;
    snprintf(scratch_folder, sizeof scratch_folder, "/tmp/tonedial-test-XXXXXX");
    ck_assert_ptr_nonnull(mkdtemp(scratch_folder));
    snprintf(scratch_path, sizeof scratch_path, "%s/d.db", scratch_folder);
    dir = directory_open(scratch_path, DIRECTORY_CREATE, &error);
    ck_assert_msg(dir, "%s", error.message);
}

static inline void scratch_close(void)
{
    directory_close(dir);
    for (const char *const *end = (const char *const[]){"", "-wal", "-shm", NULL}; *end; end++) {
        char path[sizeof scratch_path + 8];
        snprintf(path, sizeof path, "%s%s", scratch_path, *end);
        unlink(path);
    }
    rmdir(scratch_folder);
}

static inline bool try_import(const char *csv, td_error *error)
{
    sheet list;
    if (!sheet_parse(&list, strdup(csv), error))
        return false;
    const bool done = directory_begin(dir, error) && directory_import(dir, &list, error) &&
                      directory_commit(dir, error);
    directory_rollback(dir);
    sheet_free(&list);
    return done;
}

static inline void import(const char *csv)
{
    td_error error;
    ck_assert_msg(try_import(csv, &error), "line %u: %s", error.line, error.message);
}

#define assert_holds(text, part)                                                                   \
    ck_assert_msg(strstr(text, part), "\"%s\" lacks \"%s\"", text, part)

#endif
