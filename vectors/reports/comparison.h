/* Several decoders' scores on one suite, side by side. */
#ifndef VECTORS_REPORTS_COMPARISON_H
#define VECTORS_REPORTS_COMPARISON_H

#include <stdio.h>

#include "vectors/reports/figures.h"

typedef struct comparison {
    const score *results;
    size_t count;
    figures *summaries;  /* one a decoder */
    const figures *rows; /* for their labels: the summary of a decoder that ran to the end */
} comparison;

/* At least one of the scores must be whole. */
comparison comparison_create(const score *results, size_t count);
void comparison_destroy(comparison *compared);

/* One decoder's result on one clause. */
typedef struct clause_cell {
    char text[32];
    bool failed;
} clause_cell;

clause_cell comparison_cell(const score *results, const sweep *row, const clause *rule);

/* The summary is a Markdown table. The text has every clause, and then the summary. */
void comparison_write_summary(FILE *out, const comparison *compared);
void comparison_write_text(FILE *out, const comparison *compared);
void comparison_write_json(FILE *out, const comparison *compared);
void comparison_write_html(FILE *out, const comparison *compared); /* comparison_page.c */

#endif
