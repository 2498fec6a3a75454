/* The bank in AVX2: a group's four cosines and four sines in one vector. */
#include "kernels/avx.h"
#include "kernels/avx_decode.h"

static inline td_i32x8 bank_bins(const int16_t *step, const td_bank *bank)
{
    const __m256i reverse = _mm256_broadcastsi128_si256(reversal());
    const __m256i signs = _mm256_setr_m128i(_mm_set1_epi16(1), _mm_set1_epi16(-1));
    td_i32x8 sums[TD_BANK_ROTATIONS] = {{0}};
    for (int row = 0; row < TD_BANK_ROWS; row++) {
        const __m256i early = _mm256_broadcastsi128_si256(load_eight(step + 8 * row));
        const __m256i late = _mm256_broadcastsi128_si256(load_eight(step + TD_STEP - 8 - 8 * row));
        const __m256i folded =
            _mm256_add_epi16(early, _mm256_sign_epi16(_mm256_shuffle_epi8(late, reverse), signs));
        for (int i = 0; i < TD_BANK_ROTATIONS; i++)
            add_pairs(&sums[i], (td_i16x16)folded, *(const td_i16x16 *)&bank->row[row][i]);
    }
    return sums[0] + __builtin_shufflevector(sums[1], sums[1], 3, 0, 1, 2, 7, 4, 5, 6) +
           (__builtin_shufflevector(sums[2], sums[2], 2, 3, 0, 1, 6, 7, 4, 5) +
            __builtin_shufflevector(sums[3], sums[3], 1, 2, 3, 0, 5, 6, 7, 4));
}

#define TD_KERNEL td_kernel_avx2
#include "kernels/loops.h"
