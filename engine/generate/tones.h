/* A key's waveform. Every sample follows from its index alone, by integer phases and plain float
 * arithmetic, so it is the same wherever the work is cut and on every CPU. */
#ifndef TD_GENERATE_TONES_H
#define TD_GENERATE_TONES_H

#include <tonedial/generator.h>

#include "common/keys.h"

typedef struct td_tones {
    uint32_t step[TD_TONES]; /* phase gained in a sample; a turn is 2^32 */
    float low_peak, high_peak;
    uint32_t length, ramp; /* in samples */
    td_encoding encoding;
} td_tones;

/* The nearest whole number of samples. */
uint32_t td_samples_in(float ms, uint32_t sample_rate_hz);

/* The settings must each be in range. Fails if together they would clip. */
td_status td_tones_init(td_tones *tones, const td_generator_config *config, td_error *error);

/* Writes `count` samples of the key at `index` in TD_KEYS, from its sample `first`. */
void td_tones_render(const td_tones *tones, int index, uint32_t first, size_t count, void *samples);

#endif
