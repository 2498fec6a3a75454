/* The loops of td_input_kernel, written once on the primitives. */
#include "common/block.h"
#include "common/encoding.h"
#include "kernels/input.h"
#include "kernels/primitives.h"

/* The loops unroll, and run twice as fast, where this is a constant. */
typedef struct filter_shape {
    int vectors, stride;
    bool moves_on; /* each pair takes the taps after the last one's */
    int steps;     /* that are made at once, to share the loads of the taps: a seventh quicker */
} filter_shape;

enum { MOST_STEPS = 2 };

static inline int taps_apart(filter_shape shape)
{
    return shape.moves_on ? shape.vectors * TD_LANES : 0;
}

/* Of four pairs of outputs, the first of each in one block and the second in the next. */
static TD_INLINE void filter_four_pairs(td_ints outputs[MOST_STEPS],
                                        const int16_t *const inputs[MOST_STEPS], int first,
                                        const int16_t *taps, const struct td_filter_pair *pairs,
                                        filter_shape shape)
{
    td_ints sums[MOST_STEPS][4] = {{{0}}};
    TD_UNROLLED
    for (int pair = 0; pair < 4; pair++) {
        const int its_first = first + (shape.stride ? pair * shape.stride : pairs[pair].input);
        const int16_t *its_taps =
            taps + (shape.stride ? pair * taps_apart(shape) : pairs[pair].taps);
        for (int i = 0; i < shape.vectors; i++) {
            td_shorts row = load_taps(its_taps + i * TD_LANES);
#ifdef __AVX2__
            if (shape.steps > 1) /* or GCC loads it twice after all */
                __asm__("" : "+v"(row));
#endif
            for (int step = 0; step < shape.steps; step++)
                sums[step][pair] = add_products(
                    sums[step][pair], load(inputs[step] + its_first + i * TD_HALF_LANES), row);
        }
    }
    for (int step = 0; step < shape.steps; step++)
        outputs[step] = block_totals(sums[step]) >> TD_TAP_BITS;
}

static TD_INLINE void filter_eight_pairs(int16_t *to, const int16_t *const inputs[MOST_STEPS],
                                         const int16_t *taps, const struct td_filter_pair *pairs,
                                         filter_shape shape)
{
    td_ints outputs[MOST_STEPS][TD_PARTS];
    for (int part = 0; part < TD_PARTS; part++, taps += TD_SHORTS) {
        td_ints early[MOST_STEPS], late[MOST_STEPS];
        filter_four_pairs(early, inputs, part * TD_SHORTS, taps, pairs, shape);
        filter_four_pairs(late, inputs, part * TD_SHORTS + 4 * shape.stride,
                          taps + 4 * taps_apart(shape), pairs + 4, shape);
        for (int step = 0; step < shape.steps; step++)
            outputs[step][part] = (td_ints)narrowed(early[step], late[step]);
    }
    for (int step = 0; step < shape.steps; step++, to += TD_STEP) {
        const td_i16x8 firsts = (td_i16x8)block_of(outputs[step], 0),
                       seconds = (td_i16x8)block_of(outputs[step], 1);
        const td_i16x8 early = __builtin_shufflevector(firsts, seconds, 0, 8, 1, 9, 2, 10, 3, 11),
                       late = __builtin_shufflevector(firsts, seconds, 4, 12, 5, 13, 6, 14, 7, 15);
        store(to, (td_shorts)load_blocks(&early, &late));
        if (TD_PARTS == 2)
            store(to + TD_SHORTS, (td_shorts)load_blocks(&late, &late));
    }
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
        const int first = shape.stride ? pairs->input : 0;
        const int16_t *inputs[MOST_STEPS] = {(block ? body : head) + first,
                                             shape.steps > 1 ? body + step->length + first : NULL};
        filter_eight_pairs(to + block * TD_LANES, inputs, taps + 8 * block * taps_apart(shape),
                           pairs, shape);
    }
}

/* Makes one step, or two if it can and they are `wanted`. Returns how many. */
static inline size_t resample_some(int16_t *to, const int16_t *head, const int16_t *body,
                                   const td_filter *filter, const td_filter_step *step,
                                   size_t wanted, uintptr_t upcoming, size_t bytes)
{
    const int vectors = (int)filter->vectors;
    const int16_t *taps = filter->taps;
#ifndef __OPTIMIZE_SIZE__ /* these cost a microcontroller 3 KB */
    const int stride = (int)filter->stride;
    const bool is_44_khz = vectors == 4 && stride == 11 && filter->moves_on;
    if (is_44_khz && wanted > 1 && TD_BLOCKS == 2) { /* with one block, the registers run out */
        filter_step(to, head, body, taps, step, upcoming, 2 * bytes,
                    (filter_shape){4, 11, true, 2});
        return 2;
    }
    if (vectors == 4 && stride == 12 && !filter->moves_on) /* 48 kHz */
        filter_step(to, head, body, taps, step, upcoming, bytes, (filter_shape){4, 12, false, 1});
    else if (is_44_khz)
        filter_step(to, head, body, taps, step, upcoming, bytes, (filter_shape){4, 11, true, 1});
    else if (vectors == 2 && stride == 4 && !filter->moves_on) /* 16 kHz */
        filter_step(to, head, body, taps, step, upcoming, bytes, (filter_shape){2, 4, false, 1});
    else if (vectors == 4) /* 32 kHz */
        filter_step(to, head, body, taps, step, upcoming, bytes, (filter_shape){4, 0, false, 1});
    else if (vectors == 3) /* 22.05 and 24 kHz */
        filter_step(to, head, body, taps, step, upcoming, bytes, (filter_shape){3, 0, false, 1});
    else
#endif
        filter_step(to, head, body, taps, step, upcoming, bytes,
                    (filter_shape){vectors, 0, false, 1});
    (void)wanted;
    return 1;
}

static void resample(int16_t *to, const int16_t *head, const int16_t *body, const td_filter *filter,
                     const td_filter_step *step, size_t steps, uintptr_t upcoming, size_t bytes)
{
    for (size_t done = 0; done < steps; head = body + done * step->length)
        done += resample_some(to + done * TD_STEP, head, body + done * step->length, filter, step,
                              steps - done, upcoming + done * bytes, bytes);
}

#ifndef TD_DECODE /* a kernel may have a faster way than the compiler finds */
#define TD_DECODE td_decode
#endif

static const td_input_kernel input_loops = {TD_SMALL ? NULL : resample, TD_DECODE};
