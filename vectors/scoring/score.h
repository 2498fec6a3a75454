/* A decoder's results on the suite, and each clause's verdict and margin. */
#ifndef VECTORS_SCORING_SCORE_H
#define VECTORS_SCORING_SCORE_H

#include "vectors/cases/suite.h"
#include "vectors/scoring/decoder.h"
#include "vectors/scoring/pool.h"

/* A decoder that fails on a case or two is still worth a score. One that always hangs is not. */
enum { SCORE_MAX_FAULTS = 3 };

typedef struct outcome {
    size_t sent, right, extra; /* keys; a wrong one is both missed and extra */
    char *fault;               /* why the decoder gave no answer, or NULL */
    double audio_s, cpu_s;     /* the second only of a command */
} outcome;

typedef struct score {
    const suite *tests;
    const char *decoder_name;
    outcome *outcomes; /* one a case */
    size_t faults;
} score;

/* Makes each case once, and plays it to `count` decoders, each of which gets a score. Reports each
 * fault, and gives up on a decoder after a few. False if it was interrupted, a case could not be
 * made, or no decoder is left. Destroy the scores in either case. */
bool score_run(score *results, const suite *tests, decoder *decoders, size_t count,
               pool_settings pool);
void score_destroy(score *results);

/* False if its decoder was given up on. */
bool score_is_whole(const score *results);

const outcome *score_outcome(const score *results, const test_case *test);
bool score_meets(const score *results, const test_case *test, demand wanted);

typedef enum grade { GRADE_PASS, GRADE_FAIL, GRADE_MEASURED, GRADES } grade;

typedef struct verdict {
    grade grade;
    double holds_to; /* the last step before the first error; NAN if that is the first step */
    double margin;   /* from the limit to there, negative if it falls short; NAN without either */
    const test_case *first_error; /* NULL if it holds to the end of the sweep */
} verdict;

verdict score_verdict(const score *results, const sweep *row, const clause *rule);

/* How many clauses got each grade, in a group or with NULL in all. */
void score_tally(const score *results, const char *group, size_t counts[GRADES]);

#endif
