/* A manifest's recordings, played to a decoder. */
#ifndef VECTORS_SCORING_REPLAY_H
#define VECTORS_SCORING_REPLAY_H

#include <stdio.h>

#include "vectors/scoring/decoder.h"
#include "vectors/scoring/manifest.h"

typedef enum replay_result { REPLAY_PASS, REPLAY_FAIL, REPLAY_ERROR, REPLAY_RESULTS } replay_result;

/* Reports each recording that cannot be played, and goes on. False if interrupted. */
bool replay_run(manifest *list, decoder *ear);

/* How many recordings had each result. */
void replay_tally(const manifest *list, size_t counts[REPLAY_RESULTS]);

void replay_write_text(FILE *out, const manifest *list);
void replay_write_json(FILE *out, const manifest *list);
void replay_write_junit(FILE *out, const manifest *list);
void replay_write_html(FILE *out, const manifest *list);

#endif
