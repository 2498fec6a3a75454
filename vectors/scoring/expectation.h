/* What a row of a manifest expects of its recording, and how that is read from its cells. */
#ifndef VECTORS_SCORING_EXPECTATION_H
#define VECTORS_SCORING_EXPECTATION_H

#include "apps/lib/base/list.h"

enum { ANY_CHANNEL = -1 };

/* What is NULL or empty is not checked. */
typedef struct expectation {
    char *keys;            /* in upper case; single spaces part channels or groups */
    char *target;          /* "" for no call */
    const char *status;    /* as td_outcome_name has it, or "none" */
    long channel;          /* the only one that is looked at, or ANY_CHANNEL */
    LIST(double) starts_s; /* of the first keys */
    double tolerance_s;
    char *profile; /* settings on top of the command line's */
} expectation;

expectation expectation_create(void);
void expectation_destroy(expectation *expected);

/* Each reads a cell. On failure the expectation is as it was. */
typedef bool cell_reader(expectation *expected, const char *cell, td_error *error);
cell_reader read_keys_cell, read_target_cell, read_status_cell, read_channel_cell,
    read_profile_cell;
cell_reader read_times_cell, read_times_ms_cell, read_tolerance_cell, read_tolerance_ms_cell;

#endif
