/* The 256-bit primitives that AVX2 and AVX-512 share. */
#ifndef TD_KERNELS_AVX_H
#define TD_KERNELS_AVX_H

#include <immintrin.h>

#define TD_BLOCKS 2
#include "kernels/primitives.h"

static inline td_ints load_blocks(const void *first, const void *second)
{
    return (td_ints)_mm256_loadu2_m128i(second, first);
}

static inline td_shorts two_either_way(td_shorts before, td_shorts middle, td_shorts after)
{
    const __m256i early = _mm256_permute2x128_si256((__m256i)before, (__m256i)middle, 0x21);
    const __m256i late = _mm256_permute2x128_si256((__m256i)middle, (__m256i)after, 0x21);
    return (td_shorts)_mm256_alignr_epi8((__m256i)middle, early, 12) +
           (td_shorts)_mm256_alignr_epi8(late, (__m256i)middle, 4);
}

static inline td_ints multiply_pairs(td_shorts a, td_shorts b)
{
    return (td_ints)_mm256_madd_epi16((__m256i)a, (__m256i)b);
}

static inline td_ints add_products(td_ints sum, td_shorts a, td_shorts b)
{
    sum += multiply_pairs(a, b);
#ifdef __AVX2__
    /* Left alone, GCC makes all of a sum's products before it adds any, and runs out of registers.
     */
    __asm__("" : "+v"(sum));
#endif
    return sum;
}

/* This is faster than vphaddd, which AMD's cores microcode. */
static inline td_ints block_totals(const td_ints sums[4])
{
    return interleaved_totals(sums);
}

static inline td_shorts scaled(td_shorts samples, int16_t gain)
{
    return (td_shorts)_mm256_mulhi_epi16((__m256i)samples, _mm256_set1_epi16(gain));
}

static inline td_shorts narrowed(td_ints a, td_ints b)
{
    return (td_shorts)_mm256_packs_epi32((__m256i)a, (__m256i)b);
}

static inline td_shorts reversed(td_shorts samples)
{
    return __builtin_shufflevector(samples, samples, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10,
                                   9, 8);
}

static inline td_floats larger(td_floats a, td_floats b)
{
    return _mm256_max_ps(a, b);
}

static inline bool any_reaches(td_f32x4 lanes, float limit)
{
    return _mm_movemask_ps(_mm_cmpge_ps(lanes, _mm_set1_ps(limit)));
}

#endif
