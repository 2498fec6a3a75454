/* The primitives' wide vectors as two of 128 bits, for SSE2 and NEON. */
#ifndef TD_KERNELS_HALVES_H
#define TD_KERNELS_HALVES_H

#include "kernels/primitives.h"

typedef int16_t td_i16x8 __attribute__((vector_size(16)));

typedef union td_halves {
    td_i16x16 samples;
    td_i32x8 integers;
    td_f32x8 floats;
    td_i16x8 samples_half[2];
    td_i32x4 integers_half[2];
    td_pair floats_half[2];
} td_halves;

/* multiply_pairs for one half. */
static inline td_i32x4 multiply_half(td_i16x8 a, td_i16x8 b);
/* add_products for one half. */
static inline td_i32x4 accumulate_half(td_i32x4 sum, td_i16x8 a, td_i16x8 b);
/* The lanes of `a`, then those of `b`, clipped to 16 bits. */
static inline td_i16x8 narrowed(td_i32x4 a, td_i32x4 b);
/* a[0] + a[1], a[2] + a[3], and the same of `b`. */
static inline td_i32x4 add_neighbours(td_i32x4 a, td_i32x4 b);
static inline td_i16x8 reversed(td_i16x8 samples);

static inline td_i16x8 load_half(const int16_t *samples)
{
    td_i16x8 half;
    __builtin_memcpy(&half, samples, sizeof half);
    return half;
}

static inline td_i32x4 unrotated(const td_i32x4 sums[TD_BANK_ROTATIONS])
{
    return sums[0] + __builtin_shufflevector(sums[1], sums[1], 3, 0, 1, 2) +
           __builtin_shufflevector(sums[2], sums[2], 2, 3, 0, 1) +
           __builtin_shufflevector(sums[3], sums[3], 1, 2, 3, 0);
}

static inline td_i32x8 bank_bins(const int16_t *step, const td_bank *bank)
{
    td_i32x4 cosines[TD_BANK_ROTATIONS] = {{0}}, sines[TD_BANK_ROTATIONS] = {{0}};
    for (int row = 0; row < TD_BANK_ROWS; row++) {
        const td_i16x8 early = load_half(step + 8 * row);
        const td_i16x8 late = reversed(load_half(step + TD_STEP - 8 - 8 * row));
        for (int i = 0; i < TD_BANK_ROTATIONS; i++) {
            cosines[i] += multiply_half(early + late, load_half(bank->row[row][i].cosine[0]));
            sines[i] += multiply_half(early - late, load_half(bank->row[row][i].sine[0]));
        }
    }
    return (td_halves){.integers_half = {unrotated(cosines), unrotated(sines)}}.integers;
}

static inline td_i32x8 multiply_pairs(td_i16x16 a, td_i16x16 b)
{
    const td_halves x = {.samples = a}, y = {.samples = b};
    return (td_halves){.integers_half = {multiply_half(x.samples_half[0], y.samples_half[0]),
                                         multiply_half(x.samples_half[1], y.samples_half[1])}}
        .integers;
}

static inline td_f32x8 spread(float value)
{
    const td_pair half = {value, value, value, value};
    return (td_halves){.floats_half = {half, half}}.floats;
}

static inline void add_products(td_i32x8 *sum, td_i16x16 a, td_i16x16 b)
{
    const td_halves x = {.samples = a}, y = {.samples = b}, so_far = {.integers = *sum};
    *sum = (td_halves){.integers_half = {accumulate_half(so_far.integers_half[0], x.samples_half[0],
                                                         y.samples_half[0]),
                                         accumulate_half(so_far.integers_half[1], x.samples_half[1],
                                                         y.samples_half[1])}}
               .integers;
}

static inline td_i32x8 half_totals(const td_i32x8 sums[4])
{
    const td_halves a = {.integers = sums[0]}, b = {.integers = sums[1]}, c = {.integers = sums[2]},
                    d = {.integers = sums[3]};
    td_i32x4 halves[2];
    for (int i = 0; i < 2; i++)
        halves[i] = add_neighbours(add_neighbours(a.integers_half[i], b.integers_half[i]),
                                   add_neighbours(c.integers_half[i], d.integers_half[i]));
    return (td_halves){.integers_half = {halves[0], halves[1]}}.integers;
}

static inline td_i16x16 narrow_pairs(td_i32x8 early, td_i32x8 late)
{
    const td_halves x = {.integers = early}, y = {.integers = late};
    const td_i16x8 first = narrowed(x.integers_half[0], y.integers_half[0]);
    const td_i16x8 second = narrowed(x.integers_half[1], y.integers_half[1]);
    return (td_halves){
        .samples_half = {__builtin_shufflevector(first, second, 0, 8, 1, 9, 2, 10, 3, 11),
                         __builtin_shufflevector(first, second, 4, 12, 5, 13, 6, 14, 7, 15)}}
        .samples;
}

#endif
