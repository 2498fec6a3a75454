/* The kernel for AVX-512. It gains from twice the registers and from shuffles across blocks. Its
 * vectors stay at 256 bits, as wider ones slow many Xeons' clocks by more than they save. */
#include "kernels/avx.h"
#include "kernels/avx_decode.h"

static inline void fold_two_rows(td_shorts rows[2], td_shorts early, td_shorts late)
{
    const __m256i mirror = _mm256_setr_epi16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    const td_shorts mirrored = (td_shorts)_mm256_permutexvar_epi16(mirror, (__m256i)late);
    const __m256i sums = (__m256i)(early + mirrored), differences = (__m256i)(early - mirrored);
    rows[0] = (td_shorts)_mm256_permute2x128_si256(sums, differences, 0x20);
    rows[1] = (td_shorts)_mm256_permute2x128_si256(sums, differences, 0x31);
}

#define TD_KERNEL td_kernel_avx512
#include "kernels/loops.h"
