/* What the pages of a score and of a comparison share: a card for each sweep, with its curves. */
#ifndef VECTORS_REPORTS_CHARTS_H
#define VECTORS_REPORTS_CHARTS_H

#include <stdio.h>

#include "vectors/scoring/score.h"

enum { CHART_COLOURS = 8 }; /* the classes d0 to d7 */

extern const char charts_css[];

/* Writes what stands below a sweep's chart. */
typedef void card_table(FILE *out, const score *results, size_t count, const sweep *row);

/* Every sweep's card, under its group's heading. The curves of `count` scores are overlaid. */
void charts_write(FILE *out, const score *results, size_t count, card_table *write_table);

/* A paragraph with the column, the seed and the number of cases. */
void charts_write_conditions(FILE *out, const suite *tests);

/* A cell for a figure, with a further class or "". It shows >= and <= as one sign each. */
void charts_write_cell(FILE *out, const char *class, const char *text);

#endif
