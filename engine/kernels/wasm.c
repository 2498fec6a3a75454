/* The primitives in WebAssembly's 128-bit vectors. */
#include <wasm_simd128.h>

#include "kernels/halves.h"

static inline td_i32x4 multiply_half(td_i16x8 a, td_i16x8 b)
{
    return (td_i32x4)wasm_i32x4_dot_i16x8((v128_t)a, (v128_t)b);
}

static inline td_i32x4 accumulate_half(td_i32x4 sum, td_i16x8 a, td_i16x8 b)
{
    return sum + multiply_half(a, b);
}

static inline td_i16x8 narrowed(td_i32x4 a, td_i32x4 b)
{
    return (td_i16x8)wasm_i16x8_narrow_i32x4((v128_t)a, (v128_t)b);
}

static inline td_i32x4 add_neighbours(td_i32x4 a, td_i32x4 b)
{
    return __builtin_shufflevector(a, b, 0, 2, 4, 6) + __builtin_shufflevector(a, b, 1, 3, 5, 7);
}

static inline td_i16x8 reversed(td_i16x8 samples)
{
    return __builtin_shufflevector(samples, samples, 7, 6, 5, 4, 3, 2, 1, 0);
}

/* pmax is one instruction on x86, where max takes several to pass on a NaN. */
static inline td_f32x8 larger(td_f32x8 a, td_f32x8 b)
{
    const td_halves x = {.floats = a}, y = {.floats = b};
    td_halves result;
    for (int i = 0; i < 2; i++)
        result.floats_half[i] =
            (td_pair)wasm_f32x4_pmax((v128_t)y.floats_half[i], (v128_t)x.floats_half[i]);
    return result.floats;
}

static inline uint32_t lanes_reaching(td_f32x8 lanes, float limit)
{
    const td_halves x = {.floats = lanes};
    const v128_t limits = wasm_f32x4_splat(limit);
    return (uint32_t)(wasm_i32x4_bitmask(wasm_f32x4_ge((v128_t)x.floats_half[0], limits)) |
                      wasm_i32x4_bitmask(wasm_f32x4_ge((v128_t)x.floats_half[1], limits)) << 4);
}

#define TD_KERNEL td_kernel_wasm
#include "kernels/loops.h"
