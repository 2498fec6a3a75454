/* Finds what a person would see as a key in a spectrogram: two lines near a key's tones that stand
 * clear of the rest. It shares no code with the detector and knows none of its limits, so it also
 * finds what is far too short, faint or twisted to be taken. It is deaf to keys in heavy noise. */
#ifndef APPS_LIB_SPECTRUM_BURSTS_H
#define APPS_LIB_SPECTRUM_BURSTS_H

#include <stdbool.h>
#include <stdint.h>

#include "apps/lib/spectrum/two_tones.h"

typedef struct burst {
    char key;
    uint64_t start, end; /* in samples at SPECTRUM_RATE_HZ */
    two_tones tones;     /* of up to 64 ms, after the first 30 ms if it is long enough */
    /* These two are 0 for a short burst. */
    float offset;       /* the mean of those samples, as a share of full scale */
    float overshoot_db; /* the peak of the first 30 ms, above theirs */
    bool sure;          /* else speech gives the like now and then */
    bool likely;        /* sure, or a blip of a kind that speech gives about once an hour */
} burst;

/* Called within BURST_DELAY samples of the burst's end. */
typedef void burst_handler(void *context, const burst *found);
enum { BURST_DELAY = 400 };

typedef struct burst_finder burst_finder;

burst_finder *bursts_create(burst_handler *handler, void *context);
void bursts_destroy(burst_finder *finder);

/* Samples at SPECTRUM_RATE_HZ. Finish once, at their end. */
void bursts_feed(burst_finder *finder, const float *samples, size_t count);
void bursts_finish(burst_finder *finder);

#endif
