/* Channel models: what lines, radios, rooms and codecs do to audio. They are chained in a text:
 *
 *     clip audio = {.rate_hz = 8000};
 *     uint64_t random = 1;
 *     const key_shape shape = {.on_ms = 80, .off_ms = 90, .level_dbm0 = -20};
 *     const chain_inputs inputs = {.reference_dbm0 = key_power_dbm0(&shape)};
 *     clip_add_key(&audio, '5', &shape, &random);
 *     chain_apply("room:6:rt60=400,gsm,noise:10", &audio, &inputs, &random, &error);
 *
 * Commas part the models, which act from the left. A model's values follow it after colons, in the
 * order of its row in models.c or by name. The same seed gives the same samples, and threads share
 * nothing. No model adds delay, so the keys' places stay true; only `speed` changes the length. */
#ifndef VECTORS_CHANNEL_CHAIN_H
#define VECTORS_CHANNEL_CHAIN_H

#include <tonedial/base.h>

#include "vectors/channel/chain_inputs.h"

/* Whether the text is a chain, which may be empty. */
bool chain_check(const char *text, td_error *error);

/* Whether all that a good chain needs is at hand: its sounds, and its codecs' programs. */
bool chain_is_ready(const char *text, const chain_inputs *inputs, td_error *error);

/* On failure the audio may have passed through some of the models. */
bool chain_apply(const char *text, clip *audio, const chain_inputs *inputs, uint64_t *random,
                 td_error *error);

#endif
