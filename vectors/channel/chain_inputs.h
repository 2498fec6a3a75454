/* What channel models need beside the audio. */
#ifndef VECTORS_CHANNEL_CHAIN_INPUTS_H
#define VECTORS_CHANNEL_CHAIN_INPUTS_H

#include "vectors/channel/clip.h"

/* Speech or music for the models of those names, at any rate. */
typedef struct sound {
    const clip *audio; /* NULL for none */
    double level_dbm0; /* of it all, such as from clip_active_dbm0 */
} sound;

typedef struct chain_inputs {
    /* The power that each ratio, such as an SNR, is taken against; `gain` moves it. Two tones of L
     * dBm0 each have L + 3.01. With NAN, it is the audio's own active level. */
    double reference_dbm0;
    sound speech, music; /* a random stretch is mixed in, wrapping round at the end */
} chain_inputs;

#endif
