/* The primitives in plain C, for any CPU. */
#include "kernels/primitives.h"

static inline td_ints multiply_pairs(td_shorts a, td_shorts b)
{
    td_ints sums = {0};
    for (int i = 0; i < TD_FLOATS; i++)
        sums[i] = (int32_t)((int64_t)(a[2 * i] * b[2 * i]) + a[2 * i + 1] * b[2 * i + 1]);
    return sums;
}

static inline td_ints add_products(td_ints sum, td_shorts a, td_shorts b)
{
    return sum + multiply_pairs(a, b);
}

static inline td_ints block_totals(const td_ints sums[4])
{
    td_ints totals = {0};
    for (int i = 0; i < 4; i++)
        totals[i] = sums[i][0] + sums[i][1] + sums[i][2] + sums[i][3];
    return totals;
}

static inline td_shorts scaled(td_shorts samples, int16_t gain)
{
    for (int i = 0; i < TD_SHORTS; i++)
        samples[i] = (int16_t)(samples[i] * gain >> 16);
    return samples;
}

static inline td_shorts narrowed(td_ints a, td_ints b)
{
    td_shorts samples = {0};
    for (int i = 0; i < TD_SHORTS; i++) {
        const int32_t wide = i < 4 ? a[i] : b[i - 4];
        samples[i] = (int16_t)(wide > INT16_MAX ? INT16_MAX : wide < INT16_MIN ? INT16_MIN : wide);
    }
    return samples;
}

static inline td_shorts reversed(td_shorts samples)
{
    return __builtin_shufflevector(samples, samples, 7, 6, 5, 4, 3, 2, 1, 0);
}

static inline td_floats larger(td_floats a, td_floats b)
{
    for (int i = 0; i < TD_FLOATS; i++)
        a[i] = a[i] > b[i] ? a[i] : b[i];
    return a;
}

static inline bool any_reaches(td_f32x4 lanes, float limit)
{
    return lanes[0] >= limit || lanes[1] >= limit || lanes[2] >= limit || lanes[3] >= limit;
}

#define TD_KERNEL td_kernel_scalar
#include "kernels/loops.h"
