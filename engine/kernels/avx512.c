/* The bank in AVX-512: two rotations of a group's cosines and sines in one vector. */
#include "kernels/avx.h"
#include "kernels/avx_decode.h"

static inline td_i32x8 bank_bins(const int16_t *step, const td_bank *bank)
{
    const __m512i reverse = _mm512_broadcast_i32x4(reversal());
    const __mmask32 sine_lanes = 0xff00ff00;
    __m512i sums[TD_BANK_ROTATIONS / 2] = {{0}};
    for (int row = 0; row < TD_BANK_ROWS; row++) {
        const __m512i early = _mm512_broadcast_i32x4(load_eight(step + 8 * row));
        const __m512i late = _mm512_shuffle_epi8(
            _mm512_broadcast_i32x4(load_eight(step + TD_STEP - 8 - 8 * row)), reverse);
        const __m512i folded =
            _mm512_mask_sub_epi16(_mm512_add_epi16(early, late), sine_lanes, early, late);
        for (int i = 0; i < TD_BANK_ROTATIONS / 2; i++) {
            const __m512i taps = _mm512_load_si512(&bank->row[row][2 * i]);
            sums[i] = _mm512_add_epi32(sums[i], _mm512_madd_epi16(folded, taps));
        }
    }
    const __m512i both = _mm512_add_epi32(sums[0], _mm512_shuffle_epi32(sums[1], _MM_PERM_BADC));
    const td_i32x8 odd = (td_i32x8)_mm512_extracti64x4_epi64(both, 1);
    return (td_i32x8)_mm512_castsi512_si256(both) +
           __builtin_shufflevector(odd, odd, 3, 0, 1, 2, 7, 4, 5, 6);
}

#define TD_KERNEL td_kernel_avx512
#include "kernels/loops.h"
