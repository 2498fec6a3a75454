/* The sets of limits that a receiver may be held to: the columns of ITU-T Q.24's table A-1, and
 * their like. */
#ifndef VECTORS_CASES_COLUMNS_H
#define VECTORS_CASES_COLUMNS_H

#include <stddef.h>

/* NAN where we have no source for a limit. */
typedef struct q24_column {
    const char *name, *title, *source;
    double accept_pct, accept_hz; /* a tone may be off by both together */
    double reject_pct;
    double accept_ms, reject_ms, pause_ms, cycle_ms, break_ms;
    double low_twist_db, high_twist_db;
    double loudest_dbm0, quietest_dbm0, reject_dbm0;
} q24_column;

/* From index 0; NULL past the last. */
const q24_column *q24_column_at(size_t index);

#endif
