/* The primitives in SSE2, which every x86-64 CPU has. */
#include <emmintrin.h>

#include "kernels/primitives.h"

static inline td_ints multiply_pairs(td_shorts a, td_shorts b)
{
    return (td_ints)_mm_madd_epi16((__m128i)a, (__m128i)b);
}

static inline td_ints add_products(td_ints sum, td_shorts a, td_shorts b)
{
    sum += multiply_pairs(a, b);
    __asm__("" : "+x"(sum)); /* see avx.h */
    return sum;
}

static inline td_ints block_totals(const td_ints sums[4])
{
    return interleaved_totals(sums);
}

static inline td_shorts scaled(td_shorts samples, int16_t gain)
{
    return (td_shorts)_mm_mulhi_epi16((__m128i)samples, _mm_set1_epi16(gain));
}

static inline td_shorts narrowed(td_ints a, td_ints b)
{
    return (td_shorts)_mm_packs_epi32((__m128i)a, (__m128i)b);
}

static inline td_shorts reversed(td_shorts samples)
{
    const __m128i within = _mm_shufflehi_epi16(_mm_shufflelo_epi16((__m128i)samples, 0x1b), 0x1b);
    return (td_shorts)_mm_shuffle_epi32(within, 0x4e);
}

static inline td_floats larger(td_floats a, td_floats b)
{
    return _mm_max_ps(a, b);
}

static inline bool any_reaches(td_f32x4 lanes, float limit)
{
    return _mm_movemask_ps(_mm_cmpge_ps(lanes, _mm_set1_ps(limit)));
}

#define TD_KERNEL td_kernel_sse2
#include "kernels/loops.h"
