/* The suite: sweeps of one parameter each, and the clauses that judge them. Every step of a sweep
 * is a case. Those within a clause's limit must come out right; the rest measure its margin. */
#ifndef VECTORS_CASES_SUITE_H
#define VECTORS_CASES_SUITE_H

#include <tonedial/base.h>

#include "vectors/cases/recipe.h"

/* A column of ITU-T Q.24, table A-1. NAN where we have no source for a limit. */
typedef struct q24_column {
    const char *name, *title;
    double accept_pct, reject_pct;
    double accept_ms, reject_ms, pause_ms, cycle_ms, break_ms;
    double low_twist_db, high_twist_db;
    double loudest_dbm0, quietest_dbm0, reject_dbm0;
} q24_column;

/* From index 0; NULL past the last. */
const q24_column *q24_column_at(size_t index);

typedef struct sweep_group {
    const char *name, *title;
} sweep_group;

/* Likewise. */
const sweep_group *sweep_group_at(size_t index);

typedef enum demand { MUST_HEAR = 1, MUST_REFUSE } demand;
typedef enum direction { DOWNWARD = -1, UPWARD = 1 } direction;

/* The demand holds from `from` to `limit`. With NAN for a limit, it is only measured. */
typedef struct clause {
    const char *name; /* NULL for none */
    demand demand;
    double from;
    direction toward;
    double limit;
} clause;

enum { SWEEP_MAX_CLAUSES = 4 };

typedef struct sweep {
    const char *name;   /* its group, a dash, and its own name */
    const char *title;  /* what is swept */
    const char *source; /* of the limits */
    const char *unit;
    size_t knob; /* the offset in `recipe` of the double that is swept */
    double lowest, highest, step;
    recipe recipe;
    clause clauses[SWEEP_MAX_CLAUSES];

    struct test_case *cases; /* in rising order; set by suite_open */
    size_t case_count;
} sweep;

typedef struct test_case {
    const sweep *sweep;
    double value;
    char name[64];
} test_case;

typedef struct suite {
    const q24_column *column;
    uint64_t seed;
    sweep *sweeps;
    test_case *cases;
    size_t sweep_count, case_count;
} suite;

/* `only` is NULL, or names of groups and sweeps with commas between them. */
bool suite_open(suite *tests, const q24_column *column, uint64_t seed, const char *only,
                td_error *error);
void suite_close(suite *tests);

/* "mitel", "mitel-bandwidth" and "mitel-bandwidth-697" all name the last. */
bool sweep_is_named(const sweep *row, const char *word);

size_t clause_count(const sweep *row);

/* The case's audio and keys. They depend on the seed, the column and the case's name alone. */
bool case_make(clip *audio, const suite *tests, const test_case *test, td_error *error);

/* The clause whose limit covers the case; NULL if the decoder is free there. */
const clause *case_clause(const test_case *test);

/* sweeps.c: every sweep for a column, to free. */
sweep *sweeps_for(const q24_column *column, size_t *count);

#endif
