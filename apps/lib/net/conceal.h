/* Stands in for lost packets of 8 kHz audio. Silence in their place would cut a key in two, and
 * leaving them out would join two keys, so the sound on each side is continued to the middle of the
 * gap by linear prediction, which carries steady tones on in phase and lets noise die away. */
#ifndef APPS_LIB_NET_CONCEAL_H
#define APPS_LIB_NET_CONCEAL_H

#include "apps/lib/net/media.h"

enum {
    CONCEAL_CONTEXT = 120, /* samples on each side to learn from: 15 ms */
    CONCEAL_MAX = 480,     /* 60 ms: in a longer gap a whole key is likely to hide */
};

/* Starts as {0}. The past is kept as it came, since it is seldom needed. */
typedef struct concealer {
    td_encoding encoding;
    int16_t past[CONCEAL_CONTEXT];
} concealer;

/* Passes on a gap of `pause` samples that were left out and then `lost` ones, and the `audio` after
 * it. That is in s16 or G.711, and may have a count of 0. */
void conceal_pass(concealer *self, const media_sink *sink, size_t pause, size_t lost,
                  const media *audio);

#endif
