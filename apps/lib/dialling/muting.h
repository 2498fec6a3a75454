#ifndef APPS_LIB_DIALLING_MUTING_H
#define APPS_LIB_DIALLING_MUTING_H

#include <tonedial/profile.h>

/* How long to hold audio back, so that a clean key is sure before its start is let out. */
static inline unsigned muting_delay_ms(const td_profile *profile)
{
    return profile->min_tone_ms > 30 ? (unsigned)profile->min_tone_ms + 30 : 60;
}

#endif
