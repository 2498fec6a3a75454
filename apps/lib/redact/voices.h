/* Tells how near a voice, or another sound that lasts, is to each trace on its channel. */
#ifndef APPS_LIB_REDACT_VOICES_H
#define APPS_LIB_REDACT_VOICES_H

#include "apps/lib/redact/blips.h"
#include "apps/lib/redact/trace.h"

typedef LIST(lasting_sound) lasting_sounds; /* in order */

/* Sets each trace's `voice_s` and `is_near_wide_sound`. It clears the sounds that the traces
 * themselves explain. */
void voices_measure(traces *all, lasting_sounds *sounds);

/* Adds the sounds that are left of another channel, and keeps the order. */
void voices_merge(lasting_sounds *all, const lasting_sounds *more);

/* Whether there is as much as a syllable between the two times. */
bool voices_between(const lasting_sounds *sounds, double from_s, double to_s);

#endif
