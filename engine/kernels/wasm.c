/* The primitives in WebAssembly's 128-bit vectors. */
#include <wasm_simd128.h>

#include "kernels/primitives.h"

static inline td_ints multiply_pairs(td_shorts a, td_shorts b)
{
    return (td_ints)wasm_i32x4_dot_i16x8((v128_t)a, (v128_t)b);
}

static inline td_ints add_products(td_ints sum, td_shorts a, td_shorts b)
{
    return sum + multiply_pairs(a, b);
}

static inline td_ints block_totals(const td_ints sums[4])
{
    return interleaved_totals(sums);
}

/* The multiplication of 16 bits rounds to the nearest here, so this takes two of 32. */
static inline td_shorts scaled(td_shorts samples, int16_t gain)
{
    if (__builtin_popcount(gain) == 1)
        return samples >> (16 - __builtin_ctz(gain));
    const v128_t gains = wasm_i16x8_splat(gain);
    return __builtin_shufflevector((td_shorts)wasm_i32x4_extmul_low_i16x8((v128_t)samples, gains),
                                   (td_shorts)wasm_i32x4_extmul_high_i16x8((v128_t)samples, gains),
                                   1, 3, 5, 7, 9, 11, 13, 15);
}

static inline td_shorts narrowed(td_ints a, td_ints b)
{
    return (td_shorts)wasm_i16x8_narrow_i32x4((v128_t)a, (v128_t)b);
}

static inline td_shorts reversed(td_shorts samples)
{
    return __builtin_shufflevector(samples, samples, 7, 6, 5, 4, 3, 2, 1, 0);
}

/* pmax is one instruction on x86, where max takes several to pass on a NaN. */
static inline td_floats larger(td_floats a, td_floats b)
{
    return (td_floats)wasm_f32x4_pmax((v128_t)b, (v128_t)a);
}

static inline bool any_reaches(td_f32x4 lanes, float limit)
{
    return wasm_v128_any_true(wasm_f32x4_ge((v128_t)lanes, wasm_f32x4_splat(limit)));
}

#define TD_KERNEL td_kernel_wasm
#include "kernels/loops.h"
