/* The hot loops that take a caller's samples to 16 bits at 8 kHz. */
#ifndef TD_KERNELS_INPUT_H
#define TD_KERNELS_INPUT_H

#include "kernels/kernel.h"

enum { TD_TAP_BITS = 14, TD_HALF_LANES = TD_LANES / 2, TD_STEP_PAIRS = TD_STEP / 2 };

/* A polyphase filter makes its outputs in pairs. It loads vectors of input half a vector apart, and
 * the lower halves add up to the first output, the upper halves to the second. That halves the
 * adding across lanes, which would otherwise cost more than the multiplying. */
typedef struct td_filter {
    const int16_t *taps; /* for each phase, `vectors` vectors of them */
    uint32_t vectors;    /* 0 at 8 kHz, where nothing is filtered */
    uint32_t stride; /* input samples from pair to pair within a step, if that is fixed; else 0 */
    bool moves_on;   /* with a stride, each pair has the next phase; else all have the same */
} td_filter;

/* The filter's work for one step. */
typedef struct td_filter_step {
    uint32_t length; /* new input samples */
    struct td_filter_pair {
        int16_t input; /* where its loads start, from the step's first new sample */
        uint16_t taps; /* where those start, in samples */
    } pairs[TD_STEP_PAIRS];
} td_filter_step;

typedef struct td_input_kernel {
    /* Makes steps that are all alike. The first TD_LANES outputs, which reach back into the step
     * before, are made from `head` and the others from `body`. Meanwhile it fetches `bytes` a step
     * from `upcoming` into the cache, bit by bit, which hides the wait for memory. */
    void (*resample)(int16_t *to, const int16_t *head, const int16_t *body, const td_filter *filter,
                     const td_filter_step *step, size_t steps, uintptr_t upcoming, size_t bytes);
    void (*decode)(int16_t *to, const void *from, td_encoding encoding, size_t count);
} td_input_kernel;

#endif
