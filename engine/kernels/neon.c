/* The primitives in NEON, for 64-bit ARM and for ARMv7. */
#include <arm_neon.h>

#include "kernels/halves.h"

static inline td_i32x4 add_neighbours(td_i32x4 a, td_i32x4 b)
{
#ifdef __aarch64__
    return vpaddq_s32(a, b);
#else
    return vcombine_s32(vpadd_s32(vget_low_s32(a), vget_high_s32(a)),
                        vpadd_s32(vget_low_s32(b), vget_high_s32(b)));
#endif
}

static inline td_i32x4 multiply_half(td_i16x8 a, td_i16x8 b)
{
    return add_neighbours(vmull_s16(vget_low_s16(a), vget_low_s16(b)),
                          vmull_s16(vget_high_s16(a), vget_high_s16(b)));
}

static inline td_i32x4 accumulate_half(td_i32x4 sum, td_i16x8 a, td_i16x8 b)
{
    return vmlal_s16(vmlal_s16(sum, vget_low_s16(a), vget_low_s16(b)), vget_high_s16(a),
                     vget_high_s16(b));
}

static inline td_i16x8 narrowed(td_i32x4 a, td_i32x4 b)
{
    return vcombine_s16(vqmovn_s32(a), vqmovn_s32(b));
}

static inline td_i16x8 reversed(td_i16x8 samples)
{
    return __builtin_shufflevector(samples, samples, 7, 6, 5, 4, 3, 2, 1, 0);
}

static inline td_f32x8 larger(td_f32x8 a, td_f32x8 b)
{
    const td_halves x = {.floats = a}, y = {.floats = b};
    return (td_halves){.floats_half = {vmaxq_f32(x.floats_half[0], y.floats_half[0]),
                                       vmaxq_f32(x.floats_half[1], y.floats_half[1])}}
        .floats;
}

static inline uint32_t lanes_reaching(td_f32x8 lanes, float limit)
{
    const td_halves x = {.floats = lanes};
    const uint32x4_t low_bits = {1, 2, 4, 8}, high_bits = {16, 32, 64, 128};
    const td_i32x4 bits = (td_i32x4)((vcgeq_f32(x.floats_half[0], vdupq_n_f32(limit)) & low_bits) |
                                     (vcgeq_f32(x.floats_half[1], vdupq_n_f32(limit)) & high_bits));
    const td_i32x4 pairs = add_neighbours(bits, bits);
    return (uint32_t)add_neighbours(pairs, pairs)[0];
}

#define TD_KERNEL td_kernel_neon
#include "kernels/loops.h"
