/* A recording's result, held against what its row expects. */
#ifndef VECTORS_SCORING_FINDINGS_H
#define VECTORS_SCORING_FINDINGS_H

#include "vectors/scoring/expectation.h"
#include "vectors/scoring/hearing.h"

/* Of the row's channel, if it names one. */
typedef struct findings {
    char *keys;               /* in the form of an expectation */
    char *target;             /* of the first call that was routed, or NULL */
    const char *status;       /* NULL without a plan */
    LIST(char *) differences; /* a sentence each; with none, it passes */
} findings;

findings findings_of(const hearing *result, const expectation *expected, bool has_plan);
void findings_destroy(findings *found);

#endif
