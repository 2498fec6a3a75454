/* How the audio of one case is made: keys, then channel models. */
#ifndef VECTORS_CASES_RECIPE_H
#define VECTORS_CASES_RECIPE_H

#include "vectors/channel/chain.h"
#include "vectors/channel/keys.h"

enum { CASE_RATE_HZ = 8000 };

typedef struct recipe {
    const char *keys; /* each is sent once a round, in a random order */
    unsigned rounds;
    unsigned repeats; /* how often a key follows itself at once */
    key_shape key;    /* a random 0 to 15 ms more falls between keys, but not repeats */

    double cycle_ms;            /* if set, a key and its pause are its halves */
    double error_pct, error_hz; /* of the low tone, the high or both, each way: 8 rounds give all */
    double spread_ms;           /* each key and each pause is longer by a random share of it */
    double spread_pct;          /* each tone is off by a random share of it, either way */
    double extra_silence_ms;    /* after the last key */

    const char
        *through; /* a chain or NULL, in which {} stands for `amount`, and -{} for minus it */
    double amount;
    bool per_tone; /* the chain's ratios are to the louder tone, not to both together */
} recipe;

/* The recipe's chain with its amount filled in, to free. */
char *recipe_chain(const recipe *how);

/* Makes the audio, the same for the same seed. Of `sounds` it takes the speech and the music, and
 * it may be NULL. Free the clip in either case. */
bool recipe_make(clip *audio, const recipe *how, const chain_inputs *sounds, uint64_t seed,
                 td_error *error);

#endif
