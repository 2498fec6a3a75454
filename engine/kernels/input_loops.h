/* The loops of td_input_kernel, written once on the primitives. */
#include "common/encoding.h"
#include "kernels/input.h"
#include "kernels/primitives.h"

/* With a `stride`, all outputs have the same taps and lie that far apart. */
__attribute__((always_inline)) static inline void
resample_with(int16_t *restrict step, const int16_t *input, const td_filter_row *rows,
              const int16_t *taps, size_t tap_count, size_t stride)
{
    int32_t wide[TD_STEP];
    for (size_t out = 0; out < TD_STEP; out += 4) {
        td_i32x8 sums[4];
        for (size_t row = out; row < out + 4; row++) {
            const int16_t *its_input = input + (stride ? row * stride : rows[row].input);
            const int16_t *its_taps = taps + (stride ? 0 : rows[row].taps);
            sums[row - out] = multiply_pairs(load(its_input), load(its_taps));
            for (size_t i = TD_LANES; i < tap_count; i += TD_LANES)
                sums[row - out] += multiply_pairs(load(its_input + i), load(its_taps + i));
        }
        const td_i32x4 four = totals(sums);
        memcpy(wide + out, &four, sizeof four);
    }
    for (int out = 0; out < TD_STEP; out++) {
        const int32_t sample = (wide[out] + (1 << (TD_TAP_BITS - 1))) >> TD_TAP_BITS;
        const int32_t capped = sample > INT16_MAX ? INT16_MAX : sample;
        step[out] = (int16_t)(capped < INT16_MIN ? INT16_MIN : capped);
    }
}

static void resample(int16_t *step, const int16_t *input, const td_filter_row *rows,
                     const int16_t *taps, size_t tap_count, size_t stride)
{
    /* Constants let the compiler unroll the filters of 16, 48 and 44.1 kHz. */
    if (tap_count == 16 && stride == 2)
        resample_with(step, input, rows, taps, 16, 2);
    else if (tap_count == 32 && stride == 6)
        resample_with(step, input, rows, taps, 32, 6);
    else if (tap_count == 32)
        resample_with(step, input, rows, taps, 32, 0);
    else
        resample_with(step, input, rows, taps, tap_count, 0);
}

static const td_input_kernel input_loops = {resample, td_decode};
