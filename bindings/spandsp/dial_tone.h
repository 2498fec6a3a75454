/* Notches for North American dial tone, 350 and 440 Hz, in audio at 8 kHz. */
#ifndef SPANDSP_DIAL_TONE_H
#define SPANDSP_DIAL_TONE_H

#include <stddef.h>
#include <stdint.h>

typedef struct dial_tone_filter {
    struct notch {
        float in[2], out[2]; /* the last samples, the newer first */
    } notches[2];
} dial_tone_filter; /* all 0 at the start */

/* Gives floats whose full scale is 1. */
void dial_tone_remove(dial_tone_filter *filter, float *to, const int16_t *from, size_t count);

#endif
