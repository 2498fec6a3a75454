/* Profiles: the limits by which a detector takes or refuses a key. */
#ifndef TONEDIAL_PROFILE_H
#define TONEDIAL_PROFILE_H

#include <tonedial/base.h>

typedef struct td_profile {
    uint32_t size;
    float max_frequency_error_pct; /* of either tone */
    float min_tone_ms;             /* a shorter burst is no key */
    float min_pause_ms;            /* a shorter break within a key is bridged */
    float min_level_dbm0;          /* of the louder tone */
    float max_high_twist_db;       /* how much louder the high tone may be than the low */
    float max_low_twist_db;        /* and the low than the high */
    float noise_margin_db;         /* more: fewer false keys from noise, fewer faint keys heard */
    float voice_margin_db;         /* more: fewer false keys from voices, fewer heard under one */
} td_profile;

/* One field of td_profile, for help texts and settings pages. */
typedef struct td_profile_limit {
    const char *name; /* as in the struct */
    const char *help;
    float lowest, highest;
} td_profile_limit;

/* Fills in the profile "default", which passes the AT&T column of ITU-T Q.24. */
TD_API void td_profile_init(td_profile *profile, size_t size);

/* Changes an initialised profile by a text such as "ntt", "min_level_dbm0=-40" or
 * "ntt, min_tone_ms=35": names of built-in profiles and settings, applied from the left, with
 * commas between them. Case does not matter, nor - for _. On failure the profile is unchanged. */
TD_API td_status td_profile_parse(td_profile *profile, const char *text, td_error *error);

/* The built-in profiles' names and the limits, from index 0; NULL past the last. */
TD_API const char *td_profile_name(size_t index);
TD_API const td_profile_limit *td_profile_limit_at(size_t index);

/* The value of the limit at `index`; NaN past the last. */
TD_API float td_profile_value(const td_profile *profile, size_t index);

#endif
