/* Fitting two steady tones to a short piece of audio at SPECTRUM_RATE_HZ, by least squares. */
#ifndef APPS_LIB_SPECTRUM_TWO_TONES_H
#define APPS_LIB_SPECTRUM_TWO_TONES_H

#include <stddef.h>

enum { TWO_TONES_SHORTEST = 48, TWO_TONES_LONGEST = 1024 }; /* in samples */

typedef struct two_tones {
    float hz[2], dbm0[2]; /* the low tone, then the high */
    float snr_db;         /* both tones to all that is left */
    float clear_db;       /* the weaker tone above the strongest other line in the spectrum */
} two_tones;

typedef struct piece {
    size_t from, to;
} piece;

/* The part of the samples in which tones of about these frequencies sound. */
piece two_tones_locate(const float *samples, size_t count, const float hz[2]);

/* `hz` must be within a quarter of a turn over the piece. */
two_tones two_tones_fit(const float *samples, size_t count, const float hz[2]);

#endif
