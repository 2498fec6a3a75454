/* Finds the remnants of keys that a room or a codec has smeared past any fit of two tones. They are
 * known by their setting: two humps in the band of the keys that rise out of the background, with
 * no other sound near them. A voice always has more, below or above that band. */
#ifndef APPS_LIB_REDACT_BLIPS_H
#define APPS_LIB_REDACT_BLIPS_H

#include <stddef.h>
#include <stdint.h>

/* `start` and `end` are in samples at SPECTRUM_RATE_HZ. The level is that of the louder hump. */
typedef void blip_handler(void *context, uint64_t start, uint64_t end, float dbm0);

typedef struct blip_finder blip_finder;

blip_finder *blips_create(blip_handler *handler, void *context);
void blips_destroy(blip_finder *finder);

/* Samples at SPECTRUM_RATE_HZ. Finish once, at their end. */
void blips_feed(blip_finder *finder, const float *samples, size_t count);
void blips_finish(blip_finder *finder);

#endif
