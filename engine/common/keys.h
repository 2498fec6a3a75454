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

/* Between that place and the key's two places in td_tone_hz. */
static inline int td_low_tone(int key)
{
    return (int)((unsigned)key / TD_GROUP_TONES);
}

static inline int td_high_tone(int key)
{
    return TD_GROUP_TONES + (int)((unsigned)key % TD_GROUP_TONES);
}

/* The same, counted within each group. */
static inline int td_key_row(int key)
{
    return (int)((unsigned)key / TD_GROUP_TONES);
}

static inline int td_key_column(int key)
{
    return (int)((unsigned)key % TD_GROUP_TONES);
}

static inline int td_key_of(int low_tone, int high_tone)
{
    return low_tone * TD_GROUP_TONES + high_tone - TD_GROUP_TONES;
}

#endif
