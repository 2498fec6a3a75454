/* The loops of td_input_kernel, written once on the primitives. */
#include "common/block.h"
#include "common/encoding.h"
#include "kernels/input.h"
#include "kernels/primitives.h"

/* Four pairs of outputs: the first of each in the lower half, the second in the upper. */
__attribute__((always_inline)) static inline td_i32x8
filter_four_pairs(const int16_t *line, const int16_t *taps, const struct td_filter_pair *pairs,
                  size_t vectors, size_t stride)
{
    td_i32x8 sums[4] = {{0}};
    for (size_t i = 0; i < vectors; i++)
        for (size_t pair = 0; pair < 4; pair++) {
            const size_t input = stride ? pair * stride : pairs[pair].input;
            const size_t vector = stride ? i : pairs[pair].taps + i;
            add_products(&sums[pair], load(line + input + i * TD_HALF_LANES),
                         load(taps + vector * TD_LANES));
        }
    return half_totals(sums) >> TD_TAP_BITS;
}

__attribute__((always_inline)) static inline void
filter_step(int16_t *restrict to, const int16_t *restrict line, const int16_t *restrict taps,
            const struct td_filter_pair *pairs, size_t vectors, size_t stride, uintptr_t upcoming,
            size_t bytes)
{
    enum { BLOCKS = TD_STEP / TD_LANES };
    const int16_t *first = stride ? line + pairs->input : line;
    size_t fetched = 0;
#pragma GCC unroll 1
    for (size_t block = 0; block < BLOCKS; block++, pairs += 8, first += 8 * stride) {
        for (; fetched * BLOCKS < (block + 1) * bytes; fetched += TD_CACHE_LINE)
            td_prefetch(upcoming + fetched);
        const td_i32x8 early = filter_four_pairs(first, taps, pairs, vectors, stride);
        const td_i32x8 late =
            filter_four_pairs(first + 4 * stride, taps, pairs + 4, vectors, stride);
        *(td_i16x16 *)(to + block * TD_LANES) = narrow_pairs(early, late);
    }
}

static void resample(int16_t *to, int16_t *line, const td_filter *filter,
                     const td_filter_step *step, uintptr_t upcoming, size_t bytes)
{
    const size_t vectors = filter->vectors, stride = filter->stride;
    /* With constants for 48, 44.1 and 16 kHz the loops unroll, and run twice as fast. */
    if (vectors == 4 && stride == 12)
        filter_step(to, line, filter->taps, step->pairs, 4, 12, upcoming, bytes);
    else if (vectors == 4)
        filter_step(to, line, filter->taps, step->pairs, 4, 0, upcoming, bytes);
    else if (vectors == 3 && stride == 4)
        filter_step(to, line, filter->taps, step->pairs, 3, 4, upcoming, bytes);
    else
        filter_step(to, line, filter->taps, step->pairs, vectors, 0, upcoming, bytes);
    const int16_t *last = line + step->length;
    for (size_t i = 0, kept = filter->kept; i < kept; i += TD_LANES)
        *(td_i16x16 *)(line + i) = load(last + i);
}

#ifndef TD_DECODE /* a kernel may have a faster way than the compiler finds */
#define TD_DECODE td_decode
#endif

static const td_input_kernel input_loops = {resample, TD_DECODE};
