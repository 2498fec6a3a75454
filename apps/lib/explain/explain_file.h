/* The page of a recording in one call, for programs other than `tonedial explain`. */
#ifndef APPS_LIB_EXPLAIN_EXPLAIN_FILE_H
#define APPS_LIB_EXPLAIN_EXPLAIN_FILE_H

#include <stdio.h>
#include <tonedial/plan.h>
#include <tonedial/profile.h>

/* The page is headed by the file's name without its folder. `plan` may be NULL. On failure nothing
 * has been written. Several threads may call it at once. */
bool explain_file(const char *path, const td_profile *profile, const td_plan *plan, FILE *page,
                  td_error *error);

#endif
