#include "apps/lib/spectrum/narrowband.h"

#include <liquid/liquid.h>
#include <math.h>
#include <string.h>

#include "apps/lib/base/report.h"

/* Not msresamp, which leaks in liquid-dsp 1.5. */
narrowband narrowband_start(uint32_t rate_hz, const narrowband *like)
{
    if (rate_hz == SPECTRUM_RATE_HZ)
        return (narrowband){NULL};
    if (like)
        return (narrowband){must(resamp_rrrf_copy(like->resampler))};
    const float ratio = (float)SPECTRUM_RATE_HZ / rate_hz, band = fminf(ratio, 1);
    return (narrowband){
        must(resamp_rrrf_create(ratio, ceilf(10 / band), 0.49f * band, 70, ceilf(256 * band)))};
}

void narrowband_stop(narrowband *band)
{
    if (band->resampler)
        resamp_rrrf_destroy(band->resampler);
}

size_t narrowband_convert(narrowband *band, float to[NARROWBAND_ROOM], const float *from,
                          size_t count)
{
    unsigned length = count;
    if (band->resampler)
        resamp_rrrf_execute_block(band->resampler, (float *)from, count, to, &length);
    else
        memcpy(to, from, count * sizeof *to);
    return length;
}
