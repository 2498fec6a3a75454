/* Takes any input rate to 8 kHz, a step at a time, with a polyphase filter. */
#ifndef TD_DETECT_RESAMPLER_H
#define TD_DETECT_RESAMPLER_H

#include "kernels/input.h"

typedef struct td_resampler {
    uint32_t tap_count;    /* 0 at 8 kHz, where nothing is filtered */
    uint32_t stride;       /* input samples for each output, if that is a whole number; else 0 */
    uint32_t lead_in;      /* zeros before a stream, which centre the filter on its first sample */
    uint32_t cycle_steps;  /* after which the rows repeat */
    uint32_t most_samples; /* that a step reads */
    size_t bytes;
    struct td_resampler_step {
        uint32_t reads, consumes; /* input samples; the rest is read again by the next step */
        td_filter_row rows[TD_STEP];
    } * steps;
    int16_t *taps;
} td_resampler;

/* False if memory ran out; td_resampler_free is due either way. */
bool td_resampler_init(td_resampler *resampler, uint32_t rate_hz);
void td_resampler_free(td_resampler *resampler);

#endif
