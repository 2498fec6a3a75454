/* Brings one channel to SPECTRUM_RATE_HZ. */
#ifndef APPS_LIB_SPECTRUM_NARROWBAND_H
#define APPS_LIB_SPECTRUM_NARROWBAND_H

#include <tonedial/base.h>

#include "apps/lib/spectrum/spectrum.h"

enum {
    NARROWBAND_PIECE = 1024, /* the most samples that it takes at once */
    /* liquid-dsp asks for twice the room that the ratio gives. */
    NARROWBAND_ROOM = 2 * NARROWBAND_PIECE * SPECTRUM_RATE_HZ / TD_MIN_RATE_HZ + 1,
};

typedef struct narrowband {
    struct resamp_rrrf_s *resampler; /* NULL if none is needed */
} narrowband;

/* Designing the filter is slow, so give further channels the first as `like`; else NULL. */
narrowband narrowband_start(uint32_t rate_hz, const narrowband *like);
void narrowband_stop(narrowband *band);

/* Returns how many samples it wrote. The delay is 10 samples at the lower rate. */
size_t narrowband_convert(narrowband *band, float to[NARROWBAND_ROOM], const float *from,
                          size_t count);

#endif
