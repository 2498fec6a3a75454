/* One line on a terminal's standard error: a bar for a long job, or a level meter for live audio.
 */
#ifndef APPS_CLI_PROGRESS_H
#define APPS_CLI_PROGRESS_H

#include "apps/lib/audio/meter.h"

typedef struct progress {
    const audio_source *source;
    bool enabled, visible;
    double next_s; /* when to draw again */
    level_meter meter;
} progress;

/* Nothing is shown unless it is wanted and standard error is a terminal. The source may be NULL
 * for progress_bar. */
progress progress_start(const audio_source *source, bool wanted);

/* Takes each block of the source. */
void progress_show(progress *shown, const audio_block *block);

/* Shows how much of some other job is done, from 0 to 1. */
void progress_bar(progress *shown, double done, const char *label);

/* Call before printing anything else, and at the end. */
void progress_hide(progress *shown);

#endif
