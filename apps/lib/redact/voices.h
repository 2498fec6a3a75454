/* Tells how near a voice, or another sound that lasts, is to each trace on one channel. */
#ifndef APPS_LIB_REDACT_VOICES_H
#define APPS_LIB_REDACT_VOICES_H

#include "apps/lib/redact/blips.h"
#include "apps/lib/redact/trace.h"

typedef LIST(lasting_sound) lasting_sounds; /* in order */

/* Sets each trace's `voice_s`. It clears the sounds that the traces themselves explain. */
void voices_measure(traces *all, lasting_sounds *sounds);

#endif
