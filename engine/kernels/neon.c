/* The primitives in NEON, for 64-bit ARM and for ARMv7. */
#include <arm_neon.h>

#include "kernels/primitives.h"

/* a[0] + a[1], a[2] + a[3], and the same of `b`. */
static inline td_ints add_neighbours(td_ints a, td_ints b)
{
#ifdef __aarch64__
    return vpaddq_s32(a, b);
#else
    return vcombine_s32(vpadd_s32(vget_low_s32(a), vget_high_s32(a)),
                        vpadd_s32(vget_low_s32(b), vget_high_s32(b)));
#endif
}

static inline td_ints multiply_pairs(td_shorts a, td_shorts b)
{
    return add_neighbours(vmull_s16(vget_low_s16(a), vget_low_s16(b)),
                          vmull_s16(vget_high_s16(a), vget_high_s16(b)));
}

/* NEON multiplies and adds in one, so this takes half the instructions of multiply_pairs. */
static inline td_ints add_products(td_ints sum, td_shorts a, td_shorts b)
{
    return vmlal_s16(vmlal_s16(sum, vget_low_s16(a), vget_low_s16(b)), vget_high_s16(a),
                     vget_high_s16(b));
}

static inline td_ints block_totals(const td_ints sums[4])
{
    return add_neighbours(add_neighbours(sums[0], sums[1]), add_neighbours(sums[2], sums[3]));
}

static inline td_shorts scaled(td_shorts samples, int16_t gain)
{
    return vqdmulhq_s16(samples, vdupq_n_s16(gain / 2));
}

static inline td_shorts narrowed(td_ints a, td_ints b)
{
    return vcombine_s16(vqmovn_s32(a), vqmovn_s32(b));
}

static inline td_shorts reversed(td_shorts samples)
{
    const td_shorts within = vrev64q_s16(samples);
    return vextq_s16(within, within, 4);
}

static inline td_floats larger(td_floats a, td_floats b)
{
    return vmaxq_f32(a, b);
}

static inline bool any_reaches(td_f32x4 lanes, float limit)
{
    return vget_lane_u64(vreinterpret_u64_u16(vmovn_u32(vcgeq_f32(lanes, vdupq_n_f32(limit)))), 0);
}

#define TD_KERNEL td_kernel_neon
#include "kernels/loops.h"
