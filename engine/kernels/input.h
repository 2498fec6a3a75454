/* The hot loops that take a caller's samples to 16 bits at 8 kHz. */
#ifndef TD_KERNELS_INPUT_H
#define TD_KERNELS_INPUT_H

#include "kernels/kernel.h"

enum { TD_TAP_BITS = 14 };

/* Where one output of the resampler finds its input and its taps. */
typedef struct td_filter_row {
    uint32_t input, taps;
} td_filter_row;

typedef struct td_input_kernel {
    /* One step of output from a polyphase filter. `stride` is its ratio if that is whole, else 0.
     */
    void (*resample)(int16_t *step, const int16_t *input, const td_filter_row *rows,
                     const int16_t *taps, size_t tap_count, size_t stride);
    void (*decode)(int16_t *to, const void *from, td_encoding encoding, size_t count);
} td_input_kernel;

#endif
