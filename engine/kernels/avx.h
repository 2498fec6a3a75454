/* The 256-bit primitives that AVX2 and AVX-512 share. */
#ifndef TD_KERNELS_AVX_H
#define TD_KERNELS_AVX_H

#include <immintrin.h>

#include "kernels/primitives.h"

static inline __m128i load_eight(const int16_t *samples)
{
    return _mm_loadu_si128((const __m128i *)samples);
}

/* The byte shuffle that reverses eight samples. */
static inline __m128i reversal(void)
{
    return _mm_setr_epi8(14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1);
}

static inline td_i32x8 multiply_pairs(td_i16x16 a, td_i16x16 b)
{
    return (td_i32x8)_mm256_madd_epi16((__m256i)a, (__m256i)b);
}

/* Unpacking and adding is faster than vphaddd, which AMD's cores microcode. */
static inline __m256i add_interleaved(td_i32x8 a, td_i32x8 b)
{
    return _mm256_add_epi32(_mm256_unpacklo_epi32((__m256i)a, (__m256i)b),
                            _mm256_unpackhi_epi32((__m256i)a, (__m256i)b));
}

static inline void add_products(td_i32x8 *sum, td_i16x16 a, td_i16x16 b)
{
    add_pairs(sum, a, b);
}

static inline td_i32x8 half_totals(const td_i32x8 sums[4])
{
    const __m256i a = add_interleaved(sums[0], sums[1]), b = add_interleaved(sums[2], sums[3]);
    return (td_i32x8)_mm256_add_epi32(_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b));
}

static inline td_i16x16 narrow_pairs(td_i32x8 early, td_i32x8 late)
{
    const __m128i zip = _mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15);
    const __m256i packed = _mm256_packs_epi32((__m256i)early, (__m256i)late);
    return (td_i16x16)_mm256_shuffle_epi8(_mm256_permute4x64_epi64(packed, 0xd8),
                                          _mm256_broadcastsi128_si256(zip));
}

static inline td_f32x8 spread(float value)
{
    return _mm256_set1_ps(value);
}

static inline td_f32x8 larger(td_f32x8 a, td_f32x8 b)
{
    return _mm256_max_ps(a, b);
}

static inline uint32_t lanes_reaching(td_f32x8 lanes, float limit)
{
    return (uint32_t)_mm256_movemask_ps(_mm256_cmp_ps(lanes, _mm256_set1_ps(limit), _CMP_GE_OQ));
}

#endif
