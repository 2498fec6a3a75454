/* The bank in AVX-512: the eight cosines and the eight sines in one vector. */
#include "kernels/avx.h"
#include "kernels/avx_decode.h"

static inline void bank_bins(td_i32x8 *re, td_i32x8 *im, const int16_t *step, const td_bank *bank)
{
    const __m512i reverse = _mm512_broadcast_i32x4(reversal());
    const __mmask32 sine_lanes = 0xffff0000;
    __m512i turns[TD_BANK_TURNS] = {{0}};
    for (int group = 0; group < TD_BANK_GROUPS; group++) {
        const __m512i first = _mm512_broadcast_i32x4(load_eight(step + 8 * group));
        const __m512i last = _mm512_broadcast_i32x4(load_eight(step + TD_STEP - 8 - 8 * group));
        const __m512i early = _mm512_srai_epi16(first, 1);
        const __m512i late = _mm512_srai_epi16(_mm512_shuffle_epi8(last, reverse), 1);
        const __m512i folded =
            _mm512_mask_sub_epi16(_mm512_add_epi16(early, late), sine_lanes, early, late);
        for (int turn = 0; turn < TD_BANK_TURNS; turn++) {
            const __m512i row = _mm512_load_si512(&bank->group[group][turn]);
            turns[turn] = _mm512_add_epi32(turns[turn], _mm512_madd_epi16(folded, row));
        }
    }
    const __m512i bins =
        _mm512_add_epi32(_mm512_add_epi32(turns[0], _mm512_shuffle_epi32(turns[1], _MM_PERM_CBAD)),
                         _mm512_add_epi32(_mm512_shuffle_epi32(turns[2], _MM_PERM_BADC),
                                          _mm512_shuffle_epi32(turns[3], _MM_PERM_ADCB)));
    *re = (td_i32x8)_mm512_castsi512_si256(bins);
    *im = (td_i32x8)_mm512_extracti64x4_epi64(bins, 1);
}

#define TD_KERNEL td_kernel_avx512
#include "kernels/loops.h"
