/* The keypad's tones and the level scale. */
#ifndef TD_COMMON_KEYS_H
#define TD_COMMON_KEYS_H

#include <tonedial/base.h>

enum { TD_GROUP_TONES = 4, TD_TONES = 8 };

/* ITU-T Q.23: the four low tones, then the four high. */
extern const float td_tone_hz[TD_TONES];

/* The level of a full-scale sine (ITU-T G.711, A-law). */
#define TD_FULL_SCALE_DBM0 3.14f

/* A key's place in TD_KEYS, in either letter case; -1 if it is no key. */
int td_key_index(char key);

#endif
