#include "apps/lib/audio/meter.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    LINES_A_SECOND = 10,
    CLIP_WARNING_SECONDS = 2, /* long enough to be seen */
    CLIPPED = 32700,          /* some converters stop a little short of full scale */
    BAR_CELLS = 30,
    DB_A_CELL = 2,
};

bool level_meter_add(level_meter *meter, const audio_source *source, const audio_block *block,
                     char *text, size_t size)
{
    const int16_t *samples = block->frames;
    for (size_t i = 0; i < block->count * source->channels; i++)
        if (abs(samples[i]) > meter->peak)
            meter->peak = abs(samples[i]);
    meter->frames += block->count;
    if (meter->frames < source->rate_hz / LINES_A_SECOND)
        return false;

    if (meter->peak >= CLIPPED)
        meter->clipped_frames = (uint64_t)CLIP_WARNING_SECONDS * source->rate_hz;
    else
        meter->clipped_frames -=
            meter->frames < meter->clipped_frames ? meter->frames : meter->clipped_frames;
    const long dbfs = lround(20 * log10((meter->peak ? meter->peak : 1) / 32768.0));
    char bar[BAR_CELLS + 1] = "";
    for (long cell = 0; cell < BAR_CELLS; cell++)
        bar[cell] = cell < BAR_CELLS + dbfs / DB_A_CELL ? '#' : '.';
    const char *advice = meter->clipped_frames ? "  clipping: turn it down" : "";
    if (meter->peak)
        snprintf(text, size, "[%s] peak %3ld dBFS%s", bar, dbfs, advice);
    else
        snprintf(text, size, "[%s] silence%s", bar, advice);
    meter->frames = 0;
    meter->peak = 0;
    return true;
}
