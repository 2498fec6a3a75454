/* The suite: the sweeps that were chosen, with their cases. */
#ifndef VECTORS_CASES_SUITE_H
#define VECTORS_CASES_SUITE_H

#include "vectors/cases/corpus.h"
#include "vectors/cases/sweep.h"

/* Fill in the first part, and leave the rest 0. */
typedef struct suite {
    const q24_column *column;
    uint64_t seed;
    const corpus *speech, *music; /* NULL or empty for none */

    chain_inputs sounds;
    sweep *sweeps;
    test_case *cases;
    size_t sweep_count, case_count;
} suite;

/* `only` has names of groups and sweeps, or "all", with commas between them. NULL stands for the
 * conformance groups. A sweep that lacks its sound or its codec is left out with a warning, and it
 * is an error if that leaves nothing of a name. */
bool suite_open(suite *tests, const char *only, td_error *error);
void suite_close(suite *tests);

/* A case of given speech or music comes in parts. Any other is one part. */
size_t case_parts(const suite *tests, const test_case *test);

/* A part's audio and keys. They depend on the seed, the column, the case's name and the given
 * sounds alone. Free the clip in either case. */
bool case_make(clip *audio, const suite *tests, const test_case *test, size_t part,
               td_error *error);

#endif
