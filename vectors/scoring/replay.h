/* A manifest's recordings, played to a decoder. */
#ifndef VECTORS_SCORING_REPLAY_H
#define VECTORS_SCORING_REPLAY_H

#include "vectors/scoring/decoder.h"
#include "vectors/scoring/manifest.h"
#include "vectors/scoring/pool.h"

typedef enum replay_result { REPLAY_PASS, REPLAY_FAIL, REPLAY_ERROR, REPLAY_RESULTS } replay_result;

/* Reports each recording that cannot be played, and goes on. The plan may be NULL. False if
 * interrupted. */
bool replay_run(manifest *list, decoder *tested, const td_plan *plan, pool_settings pool);

replay_result replay_result_of(const recording *row);

/* How many recordings had each result. */
void replay_tally(const manifest *list, size_t counts[REPLAY_RESULTS]);

#endif
