/* The kernel for AVX2. */
#include "kernels/avx.h"
#include "kernels/avx_decode.h"

static inline void fold_two_rows(td_shorts rows[2], td_shorts early, td_shorts late)
{
    const td_shorts mirrored = (td_shorts)_mm256_permute4x64_epi64((__m256i)reversed(late), 0x4e);
    const __m256i sums = (__m256i)(early + mirrored), differences = (__m256i)(early - mirrored);
    rows[0] = (td_shorts)_mm256_permute2x128_si256(sums, differences, 0x20);
    rows[1] = (td_shorts)_mm256_permute2x128_si256(sums, differences, 0x31);
}

#define TD_KERNEL td_kernel_avx2
#include "kernels/loops.h"
