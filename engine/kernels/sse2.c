/* The primitives in SSE2, which every x86-64 CPU has. */
#include <emmintrin.h>

#include "kernels/halves.h"

static inline td_i32x4 multiply_half(td_i16x8 a, td_i16x8 b)
{
    return (td_i32x4)_mm_madd_epi16((__m128i)a, (__m128i)b);
}

static inline td_i32x4 accumulate_half(td_i32x4 sum, td_i16x8 a, td_i16x8 b)
{
    return sum + multiply_half(a, b);
}

static inline td_i16x8 narrowed(td_i32x4 a, td_i32x4 b)
{
    return (td_i16x8)_mm_packs_epi32((__m128i)a, (__m128i)b);
}

static inline td_i32x4 add_neighbours(td_i32x4 a, td_i32x4 b)
{
    return __builtin_shufflevector(a, b, 0, 2, 4, 6) + __builtin_shufflevector(a, b, 1, 3, 5, 7);
}

static inline td_i16x8 reversed(td_i16x8 samples)
{
    const __m128i within = _mm_shufflehi_epi16(_mm_shufflelo_epi16((__m128i)samples, 0x1b), 0x1b);
    return (td_i16x8)_mm_shuffle_epi32(within, 0x4e);
}

static inline td_f32x8 larger(td_f32x8 a, td_f32x8 b)
{
    const td_halves x = {.floats = a}, y = {.floats = b};
    return (td_halves){.floats_half = {_mm_max_ps(x.floats_half[0], y.floats_half[0]),
                                       _mm_max_ps(x.floats_half[1], y.floats_half[1])}}
        .floats;
}

static inline uint32_t lanes_reaching(td_f32x8 lanes, float limit)
{
    const td_halves x = {.floats = lanes};
    return (uint32_t)(_mm_movemask_ps(_mm_cmpge_ps(x.floats_half[0], _mm_set1_ps(limit))) |
                      _mm_movemask_ps(_mm_cmpge_ps(x.floats_half[1], _mm_set1_ps(limit))) << 4);
}

#define TD_KERNEL td_kernel_sse2
#include "kernels/loops.h"
