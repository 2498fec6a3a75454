/* The tones that open a repeater, summed over one channel: CTCSS and the 1750 Hz burst. */
#ifndef APPS_LIB_EXPLAIN_ACCESS_TONES_H
#define APPS_LIB_EXPLAIN_ACCESS_TONES_H

#include <stdio.h>
#include <tonedial/access.h>

#include "apps/lib/explain/hum.h"

enum { ACCESS_TONES = 51 }; /* 50 of CTCSS, and the burst */

typedef struct access_tone {
    td_access_event first;
    uint64_t times, length; /* in all */
} access_tone;

typedef struct access_tones {
    td_access_detector *detector; /* feed this, at SPECTRUM_RATE_HZ */
    const hum_finder *hum;        /* harmonics of the mains can lie on a CTCSS tone */
    const uint64_t *origin;       /* is added to the times */
    access_tone heard[ACCESS_TONES];
    size_t count;
} access_tones;

void access_tones_start(access_tones *tones, const hum_finder *hum, const uint64_t *origin);
void access_tones_stop(access_tones *tones);

/* Whether it is a standard tone, within 0.4%. */
bool is_ctcss(double hz);

/* "CTCSS 88.5 Hz at -25 dBm0, from 0.1 s, for 2.9 s". */
void write_access_tone(FILE *out, const access_tone *tone);

#endif
