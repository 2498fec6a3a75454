/* The loops of td_input_kernel, written once on the primitives. */
#include "common/block.h"
#include "common/encoding.h"
#include "kernels/input.h"
#include "kernels/primitives.h"

/* The loops unroll, and run twice as fast, where this is a constant. */
typedef struct filter_shape {
    int vectors, stride;
    bool moves_on; /* each pair takes the taps after the last one's */
} filter_shape;

static inline int taps_apart(filter_shape shape)
{
    return shape.moves_on ? shape.vectors * TD_LANES : 0;
}

/* Of four pairs of outputs, the first of each in one block and the second in the next. */
static TD_INLINE td_ints filter_four_pairs(const int16_t *input, const int16_t *taps,
                                           const struct td_filter_pair *pairs, filter_shape shape)
{
    td_ints sums[4] = {{0}};
    TD_UNROLLED
    for (int pair = 0; pair < 4; pair++) {
        const int16_t *its_input = input + (shape.stride ? pair * shape.stride : pairs[pair].input);
        const int16_t *its_taps =
            taps + (shape.stride ? pair * taps_apart(shape) : pairs[pair].taps);
        for (int i = 0; i < shape.vectors; i++)
            sums[pair] = add_products(sums[pair], load(its_input + i * TD_HALF_LANES),
                                      load_taps(its_taps + i * TD_LANES));
    }
    return block_totals(sums) >> TD_TAP_BITS;
}

static TD_INLINE void filter_eight_pairs(int16_t *to, const int16_t *input, const int16_t *taps,
                                         const struct td_filter_pair *pairs, filter_shape shape)
{
    td_ints outputs[TD_PARTS];
    for (int part = 0; part < TD_PARTS; part++, input += TD_SHORTS, taps += TD_SHORTS)
        outputs[part] =
            (td_ints)narrowed(filter_four_pairs(input, taps, pairs, shape),
                              filter_four_pairs(input + 4 * shape.stride,
                                                taps + 4 * taps_apart(shape), pairs + 4, shape));
    const td_i16x8 firsts = (td_i16x8)block_of(outputs, 0),
                   seconds = (td_i16x8)block_of(outputs, 1);
    const td_i16x8 early = __builtin_shufflevector(firsts, seconds, 0, 8, 1, 9, 2, 10, 3, 11),
                   late = __builtin_shufflevector(firsts, seconds, 4, 12, 5, 13, 6, 14, 7, 15);
    store(to, (td_shorts)load_blocks(&early, &late));
    if (TD_PARTS == 2)
        store(to + TD_SHORTS, (td_shorts)load_blocks(&late, &late));
}

static TD_INLINE void filter_step(int16_t *to, const int16_t *head, const int16_t *body,
                                  const int16_t *taps, const td_filter_step *step,
                                  uintptr_t upcoming, size_t bytes, filter_shape shape)
{
    enum { BLOCKS = TD_STEP / TD_LANES, MOST_HELD = 4 };
    /* A copy stays in registers, as the compiler can see that no store changes it. */
    td_shorts held[MOST_HELD * TD_PARTS];
    if (shape.stride && !shape.moves_on) {
        for (int i = 0; i < shape.vectors * TD_PARTS; i++)
            held[i] = load(taps + i * TD_SHORTS);
        taps = (const int16_t *)held;
    }
    /* The head comes last: it was only just stored, and loading it at once would stall. */
#pragma GCC unroll 1
    for (int block = BLOCKS - 1; block >= 0; block--, upcoming += bytes / BLOCKS) {
        td_prefetch_run(upcoming, bytes / BLOCKS);
        const struct td_filter_pair *pairs = step->pairs + 8 * block;
        const int16_t *input = (block ? body : head) + (shape.stride ? pairs->input : 0);
        filter_eight_pairs(to + block * TD_LANES, input, taps + 8 * block * taps_apart(shape),
                           pairs, shape);
    }
}

static void resample(int16_t *to, const int16_t *head, const int16_t *body, const td_filter *filter,
                     const td_filter_step *step, uintptr_t upcoming, size_t bytes)
{
    const int vectors = (int)filter->vectors;
    const int16_t *taps = filter->taps;
#ifndef __OPTIMIZE_SIZE__ /* these cost a microcontroller 3 KB */
    const int stride = (int)filter->stride;
    if (vectors == 4 && stride == 12 && !filter->moves_on) /* 48 kHz */
        filter_step(to, head, body, taps, step, upcoming, bytes, (filter_shape){4, 12, false});
    else if (vectors == 4 && stride == 11 && filter->moves_on) /* 44.1 kHz */
        filter_step(to, head, body, taps, step, upcoming, bytes, (filter_shape){4, 11, true});
    else if (vectors == 2 && stride == 4 && !filter->moves_on) /* 16 kHz */
        filter_step(to, head, body, taps, step, upcoming, bytes, (filter_shape){2, 4, false});
    else if (vectors == 4) /* 32 kHz */
        filter_step(to, head, body, taps, step, upcoming, bytes, (filter_shape){4, 0, false});
    else if (vectors == 3) /* 22.05 and 24 kHz */
        filter_step(to, head, body, taps, step, upcoming, bytes, (filter_shape){3, 0, false});
    else
#endif
        filter_step(to, head, body, taps, step, upcoming, bytes, (filter_shape){vectors, 0, false});
}

#ifndef TD_DECODE /* a kernel may have a faster way than the compiler finds */
#define TD_DECODE td_decode
#endif

static const td_input_kernel input_loops = {TD_SMALL ? NULL : resample, TD_DECODE};
