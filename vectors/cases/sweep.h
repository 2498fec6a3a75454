/* A sweep moves one parameter in steps, and each step is a case. Clauses judge it: the cases within
 * a clause's limit must come out right, and the rest measure its margin. */
#ifndef VECTORS_CASES_SWEEP_H
#define VECTORS_CASES_SWEEP_H

#include "apps/lib/base/list.h"
#include "vectors/cases/columns.h"
#include "vectors/cases/recipe.h"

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

/* What a sweep's audio is made from, before its chain. */
typedef enum material { MADE_KEYS, GIVEN_SPEECH, GIVEN_MUSIC } material;

enum { SWEEP_MAX_CLAUSES = 4 };

typedef struct sweep {
    const char *name;   /* its group, a dash, and its own name */
    const char *title;  /* what is swept */
    const char *source; /* of the limits */
    const char *unit;
    size_t parameter; /* the offset in `recipe` of the double that is swept */
    double lowest, highest, step;
    recipe recipe;
    clause clauses[SWEEP_MAX_CLAUSES];
    material material;
    double tolerated_pct; /* of wrong keys in a case that counts as heard */
    const char *headline; /* if set, a comparison's summary gives what its first clause holds to */

    struct test_case *cases; /* in rising order; set by suite_open */
    size_t case_count;
} sweep;

typedef struct test_case {
    const sweep *sweep;
    double value;
    char name[64];
} test_case;

typedef LIST(sweep) sweep_list;

typedef struct sweep_group {
    const char *name, *title;
    void (*add_sweeps)(sweep_list *sweeps, const q24_column *column);
    bool conformance; /* it runs when no group is named */
} sweep_group;

/* From index 0; NULL past the last. */
const sweep_group *sweep_group_at(size_t index);

/* "mitel", "mitel-bandwidth" and "mitel-bandwidth-697" all name the last. */
bool sweep_is_named(const sweep *row, const char *word);

size_t clause_count(const sweep *row);

/* The clause whose limit covers the case; NULL if the decoder is free there. */
const clause *case_clause(const test_case *test);

#endif
