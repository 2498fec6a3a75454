/* Plans the polyphase filter that takes any input rate to 8 kHz, a step at a time.
 *
 * A step needs no sample beyond its own 10 ms, so calls of 10 or 20 ms leave nothing waiting. In
 * return its output lags the input by `delay`, which the events' times make up for. */
#ifndef TD_DETECT_RESAMPLER_H
#define TD_DETECT_RESAMPLER_H

#include "kernels/input.h"

typedef struct td_resampler {
    td_filter filter;
    const td_filter_step *steps;
    uint32_t cycle_steps; /* after which they repeat */
    uint32_t kept; /* samples of one step that the next reads again, rounded up to whole vectors */
    /* If not 0, only a step's first so many samples need to be joined to the kept ones, and the
     * filter can read the others where the caller has them. Whole vectors. */
    uint32_t head;
    uint32_t line_length; /* the kept samples, the longest step, and what taps of 0 reach beyond */
    uint32_t delay;       /* in input samples */
    uint32_t rate_hz, phases;
} td_resampler;

/* Fills in all but the tables, and returns their bytes. */
size_t td_resampler_measure(td_resampler *resampler, uint32_t rate_hz);

/* Makes the tables, in memory that starts on a cache line. */
void td_resampler_design(td_resampler *resampler, void *memory);

#endif
