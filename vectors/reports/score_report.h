/* One decoder's score, in each format. */
#ifndef VECTORS_REPORTS_SCORE_REPORT_H
#define VECTORS_REPORTS_SCORE_REPORT_H

#include <stdio.h>

#include "vectors/scoring/score.h"

/* A verdict in words, as every report gives it. */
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

/* The JSON with a "decoder" in every line, unless the name is NULL. */
void score_write_json_as(FILE *out, const score *results, const char *name);

/* score_page.c */
void score_write_html(FILE *out, const score *results);

/* A paragraph for each case on which the decoder failed to run, within a limit or not. */
void score_write_faults(FILE *out, const score *results);

#endif
