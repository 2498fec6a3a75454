/* Stands in for lost packets of 8 kHz audio. Silence in their place would cut a key in two, and
 * leaving them out would join two keys, so the sound on each side is continued to the middle of the
 * gap by linear prediction, which carries steady tones on in phase and lets noise die away. */
#ifndef APPS_LIB_NET_CONCEAL_H
#define APPS_LIB_NET_CONCEAL_H

#include <stddef.h>
#include <stdint.h>

enum {
    CONCEAL_CONTEXT = 120, /* samples on each side to learn from */
    CONCEAL_MAX = 480,     /* 60 ms: a longer gap could hide a whole pause and stays silent */
};

typedef struct gw_concealer {
    int16_t past[CONCEAL_CONTEXT];
} gw_concealer;

/* To be told of all audio. NULL samples stand for silence. */
void conceal_remember(gw_concealer *concealer, const int16_t *samples, size_t count);

/* Fills a gap of up to CONCEAL_MAX samples, which `after` follows. */
void conceal_fill(const gw_concealer *concealer, int16_t *gap, size_t count, const int16_t *after,
                  size_t after_count);

#endif
