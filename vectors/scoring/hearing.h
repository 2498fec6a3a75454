/* What a decoder made of one recording. */
#ifndef VECTORS_SCORING_HEARING_H
#define VECTORS_SCORING_HEARING_H

#include <tonedial/plan.h>

#include "apps/lib/base/list.h"
#include "vectors/scoring/decoder.h"

typedef struct heard_key {
    uint32_t channel;
    char key;
    double start_s; /* NAN from a command, which does not tell */
} heard_key;

/* It starts as {0}. */
typedef struct hearing {
    uint32_t channels; /* of a capture, its streams; from a command, as many as there can be */
    LIST(heard_key) keys;
    LIST(td_decision) decisions;
} hearing;

/* Plays an audio file or a capture to the decoder. Ours takes `profile` in place of its own, and
 * routes by the plan, if there is one. Thread-safe. Free the result in either case. */
bool hear_recording(hearing *result, decoder *tested, const char *path, const td_profile *profile,
                    const td_plan *plan, td_error *error);
void hearing_free(hearing *result);

#endif
