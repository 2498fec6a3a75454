/* Finds the remnants of keys that noise, a room or a codec has smeared past any fit of two tones:
 * short humps at the keys' frequencies that rise out of the background. A voice has many such, so
 * it also reports the sounds that last, by which they are told apart. */
#ifndef APPS_LIB_REDACT_BLIPS_H
#define APPS_LIB_REDACT_BLIPS_H

#include <stddef.h>
#include <stdint.h>

/* Times are in samples at SPECTRUM_RATE_HZ, and powers in units of a sine at 0 dBm0. */
typedef struct blip {
    uint64_t start, end;
    float dbm0;   /* of the louder hump */
    float snr_db; /* both humps, above the background at their frequencies */
    float purity; /* their share of the power in the keys' band */
} blip;

/* A moment of a sound that lasts longer than a remnant. */
typedef struct lasting_sound {
    uint64_t time;
    float inside, outside; /* the keys' band: its power above the background */
} lasting_sound;

typedef struct blip_handlers {
    void (*on_blip)(void *context, const blip *found);
    void (*on_sound)(void *context, const lasting_sound *found);
    void *context;
} blip_handlers;

typedef struct blip_finder blip_finder;

blip_finder *blips_create(blip_handlers handlers);
void blips_destroy(blip_finder *finder);

/* Samples at SPECTRUM_RATE_HZ. Finish once, at their end. */
void blips_feed(blip_finder *finder, const float *samples, size_t count);
void blips_finish(blip_finder *finder);

#endif
