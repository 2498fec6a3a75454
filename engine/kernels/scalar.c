/* The primitives in plain C, for any CPU. */
#include "kernels/primitives.h"

static inline td_i32x8 bank_bins(const int16_t *step, const td_bank *bank)
{
    td_i32x8 bins = {0};
    for (int n = 0; n < TD_STEP / 2; n++) {
        const int early = step[n], late = step[TD_STEP - 1 - n], lane = n % 8 / 2;
        for (int i = 0; i < TD_BANK_ROTATIONS; i++) {
            const int tone = td_bank_tone(lane, i);
            bins[tone] += (early + late) * bank->row[n / 8][i].cosine[lane][n % 2];
            bins[TD_GROUP_TONES + tone] += (early - late) * bank->row[n / 8][i].sine[lane][n % 2];
        }
    }
    return bins;
}

static inline td_i32x8 multiply_pairs(td_i16x16 a, td_i16x16 b)
{
    td_i32x8 sums = {0};
    for (int i = 0; i < 8; i++)
        sums[i] = (int32_t)((int64_t)(a[2 * i] * b[2 * i]) + a[2 * i + 1] * b[2 * i + 1]);
    return sums;
}

static inline void add_products(td_i32x8 *sum, td_i16x16 a, td_i16x16 b)
{
    add_pairs(sum, a, b);
}

static inline td_i32x8 half_totals(const td_i32x8 sums[4])
{
    td_i32x8 halves = {0};
    for (int row = 0; row < 4; row++)
        for (int i = 0; i < 8; i++)
            halves[i / 4 * 4 + row] += sums[row][i];
    return halves;
}

static inline td_i16x16 narrow_pairs(td_i32x8 early, td_i32x8 late)
{
    td_i16x16 samples = {0};
    for (int i = 0; i < TD_LANES; i++) {
        const int32_t wide = (i < 8 ? early : late)[i % 2 * 4 + i % 8 / 2];
        samples[i] = (int16_t)(wide > INT16_MAX ? INT16_MAX : wide < INT16_MIN ? INT16_MIN : wide);
    }
    return samples;
}

static inline td_f32x8 spread(float value)
{
    return (td_f32x8){value, value, value, value, value, value, value, value};
}

static inline td_f32x8 larger(td_f32x8 a, td_f32x8 b)
{
    for (int i = 0; i < 8; i++)
        a[i] = a[i] > b[i] ? a[i] : b[i];
    return a;
}

static inline uint32_t lanes_reaching(td_f32x8 lanes, float limit)
{
    uint32_t bits = 0;
    for (int i = 0; i < 8; i++)
        bits |= (uint32_t)(lanes[i] >= limit) << i;
    return bits;
}

#define TD_KERNEL td_kernel_scalar
#include "kernels/loops.h"
