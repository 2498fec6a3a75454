/* A level meter, for setting a sound card's gain. */
#ifndef APPS_LIB_AUDIO_METER_H
#define APPS_LIB_AUDIO_METER_H

#include "apps/lib/audio/source.h"

/* Start it as {0}. */
typedef struct level_meter {
    uint64_t frames;         /* since it was last drawn */
    uint64_t clipped_frames; /* for which the warning still shows */
    int peak;
} level_meter;

/* Takes a sound card's block. Ten times a second of audio it returns true, with a new line in
 * `text` for the caller to draw. */
bool level_meter_add(level_meter *meter, const audio_source *source, const audio_block *block,
                     char *text, size_t size);

#endif
