/* The bank in AVX2: one vector for the eight cosines, one for the sines. */
#include "kernels/avx.h"
#include "kernels/avx_decode.h"

static inline td_i32x8 unturned(const td_i32x8 turns[TD_BANK_TURNS])
{
    return turns[0] + __builtin_shufflevector(turns[1], turns[1], 3, 0, 1, 2, 7, 4, 5, 6) +
           __builtin_shufflevector(turns[2], turns[2], 2, 3, 0, 1, 6, 7, 4, 5) +
           __builtin_shufflevector(turns[3], turns[3], 1, 2, 3, 0, 5, 6, 7, 4);
}

static inline void bank_bins(td_i32x8 *re, td_i32x8 *im, const int16_t *step, const td_bank *bank)
{
    const __m256i reverse = _mm256_broadcastsi128_si256(reversal());
    td_i32x8 cosines[TD_BANK_TURNS] = {{0}}, sines[TD_BANK_TURNS] = {{0}};
    for (int group = 0; group < TD_BANK_GROUPS; group++) {
        const __m256i first = _mm256_broadcastsi128_si256(load_eight(step + 8 * group));
        const __m256i last =
            _mm256_broadcastsi128_si256(load_eight(step + TD_STEP - 8 - 8 * group));
        const td_i16x16 early = (td_i16x16)first >> 1;
        const td_i16x16 late = (td_i16x16)_mm256_shuffle_epi8(last, reverse) >> 1;
        for (int turn = 0; turn < TD_BANK_TURNS; turn++) {
            const td_i16x16 *row = (const td_i16x16 *)&bank->group[group][turn];
            add_pairs(&cosines[turn], early + late, row[0]);
            add_pairs(&sines[turn], early - late, row[1]);
        }
    }
    *re = unturned(cosines);
    *im = unturned(sines);
}

#define TD_KERNEL td_kernel_avx2
#include "kernels/loops.h"
