/* Finds the strongest steady tone below the voice band: mains hum, or a CTCSS tone. */
#ifndef APPS_LIB_EXPLAIN_HUM_H
#define APPS_LIB_EXPLAIN_HUM_H

#include <stdbool.h>
#include <stdint.h>

#include "apps/lib/spectrum/spectrum.h"

enum { HUM_BINS = 150 }; /* of about 2 Hz */

typedef struct hum_finder {
    spectrum *analyser; /* feed this */
    /* Levels are averaged in dB, which keeps what is steady and drops a voice's passing pitch. */
    double sum_dbm0[HUM_BINS];
    uint64_t spectra;
} hum_finder;

void hum_start(hum_finder *finder);
void hum_stop(hum_finder *finder);

/* False if there is none, or less than half a second of sound. */
bool hum_find(const hum_finder *finder, double *hz, double *dbm0);

/* The mains frequency of which that tone is one of several harmonics; 0 if it stands alone. */
double hum_fundamental(const hum_finder *finder, double hz);

#endif
