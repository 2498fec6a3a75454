/* td_decode for AVX2 and AVX-512, with a third of the instructions that the compiler needs. */
#ifndef TD_KERNELS_AVX_DECODE_H
#define TD_KERNELS_AVX_DECODE_H

#include "common/encoding.h"
#include "kernels/avx.h"

static inline __m256i scaled_floats(const float *from)
{
    return _mm256_cvtps_epi32(_mm256_mul_ps(_mm256_loadu_ps(from), _mm256_set1_ps(32768)));
}

/* NaN and huge values come out as INT16_MIN. Looking for that costs one instruction for sixteen
 * samples, and getting them right would cost six. False if there was one. */
static inline bool decode_tame_floats(int16_t *to, const float *from, size_t count)
{
    __m256i least = _mm256_setzero_si256();
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i += TD_LANES) {
        const __m256i packed =
            _mm256_packs_epi32(scaled_floats(from + i), scaled_floats(from + i + 8));
        least = _mm256_min_epi16(least, packed);
        store(to + i, (td_shorts)_mm256_permute4x64_epi64(packed, 0xd8));
    }
    return !_mm256_movemask_epi8(_mm256_cmpeq_epi16(least, _mm256_set1_epi16(INT16_MIN)));
}

/* A table of sixteen bytes, looked up by each byte of `index`. */
static inline __m256i looked_up(const uint8_t table[16], __m256i index)
{
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table)),
                               index);
}

/* A G.711 code's upper four bits are its sign and segment, and its lower four a step. Its value is
 * `unit` * (sign * (2 * step + offset) * scale - sign * bias), and one multiply-add of bytes gives
 * that for 16 samples. The tables go by the bits as they are sent, with some of them inverted. */
typedef struct g711_law {
    uint8_t twice_step[16], offset[16], scale[16];
    uint8_t bias, unit_bits;
} g711_law;

static const g711_law ulaw = {{30, 28, 26, 24, 22, 20, 18, 16, 14, 12, 10, 8, 6, 4, 2, 0},
                              {33, 33, 33, 33, 33, 33, 33, 33, 33, 33, 33, 33, 33, 33, 33, 33},
                              {128, 64, 32, 16, 8, 4, 2, 1, 128, 64, 32, 16, 8, 4, 2, 1},
                              .bias = 33,
                              .unit_bits = 2};

static const g711_law alaw = {{10, 8, 14, 12, 2, 0, 6, 4, 26, 24, 30, 28, 18, 16, 22, 20},
                              {33, 33, 33, 33, 33, 1, 33, 33, 33, 33, 33, 33, 33, 1, 33, 33},
                              {16, 8, 64, 32, 1, 1, 4, 2, 16, 8, 64, 32, 1, 1, 4, 2},
                              .bias = 0,
                              .unit_bits = 3};

static TD_INLINE void decode_g711(int16_t *to, const uint8_t *from, size_t count,
                                  const g711_law *law)
{
    enum { BLOCK = 2 * TD_LANES };
    static const uint8_t signs[16] = {255, 255, 255, 255, 255, 255, 255, 255,
                                      1,   1,   1,   1,   1,   1,   1,   1};
    const __m256i nibble = _mm256_set1_epi8(15), bias = _mm256_set1_epi8((char)law->bias);
    for (size_t next = 0; next < count; next += BLOCK) {
        const size_t i = next + BLOCK <= count ? next : count - BLOCK; /* the last may overlap */
        const __m256i codes =
            _mm256_permute4x64_epi64(_mm256_loadu_si256((const __m256i *)(from + i)), 0xd8);
        const __m256i upper = _mm256_and_si256(_mm256_srli_epi16(codes, 4), nibble);
        const __m256i sign = looked_up(signs, upper), scale = looked_up(law->scale, upper);
        const __m256i size =
            _mm256_add_epi8(looked_up(law->twice_step, _mm256_and_si256(codes, nibble)),
                            looked_up(law->offset, upper));
        const __m256i value = _mm256_sign_epi8(size, sign),
                      opposite = _mm256_sub_epi8(_mm256_setzero_si256(), sign);
        const __m256i early = _mm256_maddubs_epi16(_mm256_unpacklo_epi8(scale, bias),
                                                   _mm256_unpacklo_epi8(value, opposite));
        const __m256i late = _mm256_maddubs_epi16(_mm256_unpackhi_epi8(scale, bias),
                                                  _mm256_unpackhi_epi8(value, opposite));
        store(to + i, (td_shorts)_mm256_slli_epi16(early, law->unit_bits));
        store(to + i + TD_LANES, (td_shorts)_mm256_slli_epi16(late, law->unit_bits));
    }
}

__attribute__((noinline)) static void decode_plainly(int16_t *to, const void *from,
                                                     td_encoding encoding, size_t count)
{
    td_decode(to, from, encoding, count);
}

static void decode_with_avx(int16_t *to, const void *from, td_encoding encoding, size_t count)
{
    const size_t whole = count / TD_LANES * TD_LANES;
    if (encoding == TD_ULAW && count >= 2 * TD_LANES)
        decode_g711(to, from, count, &ulaw);
    else if (encoding == TD_ALAW && count >= 2 * TD_LANES)
        decode_g711(to, from, count, &alaw);
    else if (encoding != TD_F32 || !decode_tame_floats(to, from, whole))
        decode_plainly(to, from, encoding, count);
    else if (whole < count)
        decode_plainly(to + whole, (const float *)from + whole, TD_F32, count - whole);
}
#define TD_DECODE decode_with_avx

#endif
