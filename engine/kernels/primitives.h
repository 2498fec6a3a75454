/* What each instruction set's file supplies. loops.h builds a whole kernel from these. */
#ifndef TD_KERNELS_PRIMITIVES_H
#define TD_KERNELS_PRIMITIVES_H

#include "kernels/kernel.h"

typedef int16_t td_i16x16 __attribute__((vector_size(32), aligned(2), may_alias));
typedef uint16_t td_u16x16 __attribute__((vector_size(32)));
typedef uint32_t td_u32x8 __attribute__((vector_size(32)));
typedef int32_t td_i32x4 __attribute__((vector_size(16)));

static inline td_i16x16 load(const int16_t *samples)
{
    return *(const td_i16x16 *)samples;
}

/* The four real and the four imaginary parts of a group's bins, for one step of halved samples. */
static inline td_i32x8 bank_bins(const int16_t *step, const td_bank *bank);

/* Lane i is a[2i] * b[2i] + a[2i + 1] * b[2i + 1]. */
static inline td_i32x8 multiply_pairs(td_i16x16 a, td_i16x16 b);

/* sum += multiply_pairs(a, b). Left alone, GCC makes all of a sum's products before it adds any,
 * and runs out of registers. */
static inline void add_pairs(td_i32x8 *sum, td_i16x16 a, td_i16x16 b)
{
    td_i32x8 total = *sum + multiply_pairs(a, b);
#ifdef __AVX2__
    __asm__("" : "+x"(total));
#endif
    *sum = total;
}

/* The same where only the total of each half's lanes matters, which leaves the CPU free to add a
 * product to any lane of its half. */
static inline void add_products(td_i32x8 *sum, td_i16x16 a, td_i16x16 b);

/* Lane i is the sum of the lower half of sums[i], and lane 4 + i that of its upper half. */
static inline td_i32x8 half_totals(const td_i32x8 sums[4]);

/* Lanes 0, 4, 1, 5, 2, 6, 3, 7 of `early` and then of `late`, clipped to 16 bits. */
static inline td_i16x16 narrow_pairs(td_i32x8 early, td_i32x8 late);

/* Lane i is the sum of all lanes of sums[i]. */
static inline td_i32x4 totals(const td_i32x8 sums[4])
{
    const td_i32x8 halves = half_totals(sums);
    return __builtin_shufflevector(halves, halves, 0, 1, 2, 3) +
           __builtin_shufflevector(halves, halves, 4, 5, 6, 7);
}

/* In all lanes. Where a vector takes two registers, GCC would build this in memory, and stall. */
static inline td_f32x8 spread(float value);

static inline td_f32x8 larger(td_f32x8 a, td_f32x8 b);

/* Bit i is set if lane i is at least `limit`. */
static inline uint32_t lanes_reaching(td_f32x8 lanes, float limit);

/* Built on those, for all the loops. */

typedef float td_floats __attribute__((vector_size(32), aligned(4), may_alias));

static inline td_f32x8 load_floats(const float *floats)
{
    return *(const td_floats *)floats;
}

static inline void store_floats(float *floats, td_f32x8 lanes)
{
    *(td_floats *)floats = lanes;
}

static inline td_f32x8 to_floats(td_i32x8 integers)
{
    return __builtin_convertvector(integers, td_f32x8);
}

static inline float total(td_f32x8 lanes)
{
    td_pair sum = __builtin_shufflevector(lanes, lanes, 0, 1, 2, 3) +
                  __builtin_shufflevector(lanes, lanes, 4, 5, 6, 7);
    sum += __builtin_shufflevector(sum, sum, 2, 3, 0, 1);
    return sum[0] + sum[1];
}

static inline float largest(td_f32x8 lanes)
{
    lanes = larger(lanes, __builtin_shufflevector(lanes, lanes, 4, 5, 6, 7, 0, 1, 2, 3));
    lanes = larger(lanes, __builtin_shufflevector(lanes, lanes, 2, 3, 0, 1, 6, 7, 4, 5));
    return larger(lanes, __builtin_shufflevector(lanes, lanes, 1, 0, 3, 2, 5, 4, 7, 6))[0];
}

#endif
