/* A decoder's results on the suite, and each clause's verdict and margin. */
#ifndef VECTORS_SCORING_SCORE_H
#define VECTORS_SCORING_SCORE_H

#include <stdio.h>

#include "vectors/cases/suite.h"
#include "vectors/scoring/decoder.h"

typedef struct outcome {
    size_t sent, right, extra; /* keys; a wrong one is both missed and extra */
    char *fault;               /* why the decoder gave no answer, or NULL */
} outcome;

typedef struct score {
    const suite *tests;
    const char *decoder_name;
    outcome *outcomes; /* one a case */
    size_t faults;
} score;

/* Reports each fault of the decoder, and gives up after a few. Destroy it in either case. */
bool score_run(score *results, const suite *tests, decoder *ear, const char *decoder_name);
void score_destroy(score *results);

const outcome *score_outcome(const score *results, const test_case *test);
bool outcome_meets(const outcome *result, demand wanted);

typedef enum grade { GRADE_PASS, GRADE_FAIL, GRADE_MEASURED, GRADES } grade;

typedef struct verdict {
    grade grade;
    double holds_to; /* the last step before the first error; NAN if that is the first step */
    double margin;   /* from the limit to there, negative if it falls short; NAN without either */
    const test_case *first_error; /* NULL if it holds to the end of the sweep */
} verdict;

verdict score_verdict(const score *results, const sweep *row, const clause *rule);

/* How many clauses got each grade. */
void score_tally(const score *results, size_t counts[GRADES]);

/* score_text.c: a verdict in words, as every report gives it. */
typedef struct verdict_words {
    const char *grade;
    char name[80], limit[48], holds_to[32], margin[32];
    char error[320]; /* what went wrong in the first case that did; "" if none */
} verdict_words;

verdict_words score_words(const score *results, const sweep *row, const clause *rule);
void score_write_summary(FILE *out, const score *results);

void score_write_text(FILE *out, const score *results);
void score_write_json(FILE *out, const score *results);
void score_write_junit(FILE *out, const score *results);
void score_write_html(FILE *out, const score *results); /* score_page.c */

#endif
