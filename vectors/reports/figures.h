/* The few figures that sum up a score, for a comparison. Scores of one suite give the same rows. */
#ifndef VECTORS_REPORTS_FIGURES_H
#define VECTORS_REPORTS_FIGURES_H

#include "vectors/scoring/score.h"

typedef struct figure {
    const char *name; /* for programs */
    char label[96], text[32];
    double value; /* NAN if there is none */
    const char *unit;
    double out_of;    /* the clauses or the hours that it counts in; NAN for other figures */
    direction better; /* which way */
} figure;

typedef LIST(figure) figures;

/* Free the list's items. */
figures figures_of(const score *results);

#endif
