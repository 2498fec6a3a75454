/* The primitives in SSE2, which every x86-64 CPU has. */
#include <emmintrin.h>

#include "common/encoding.h"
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

static inline td_ints scaled_floats(const float *from)
{
    return (td_ints)_mm_cvtps_epi32(load_floats(from) * 32768);
}

/* Floats, with a third of the instructions that the compiler needs: see avx_decode.h. */
static void decode_with_sse2(int16_t *to, const void *from, td_encoding encoding, size_t count)
{
    const float *floats = from;
    const size_t whole = encoding == TD_F32 ? count / TD_SHORTS * TD_SHORTS : 0;
    __m128i least = _mm_setzero_si128();
#pragma GCC unroll 2
    for (size_t i = 0; i < whole; i += TD_SHORTS) {
        const td_shorts packed = narrowed(scaled_floats(floats + i), scaled_floats(floats + i + 4));
        least = _mm_min_epi16(least, (__m128i)packed);
        store(to + i, packed);
    }
    const bool is_tame = !_mm_movemask_epi8(_mm_cmpeq_epi16(least, _mm_set1_epi16(INT16_MIN)));
    const size_t done = is_tame ? whole : 0;
    td_decode(to + done, (const char *)from + done * sizeof(float), encoding, count - done);
}
#define TD_DECODE decode_with_sse2

#define TD_KERNEL td_kernel_sse2
#include "kernels/loops.h"
