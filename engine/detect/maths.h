/* Arithmetic for the fit. The C library's logarithms and sines are slower, and their last bit
 * differs between CPUs, which events must not. */
#ifndef TD_DETECT_MATHS_H
#define TD_DETECT_MATHS_H

#include <math.h>
#include <string.h>

#include "kernels/kernel.h"

#define TD_PI 3.14159265f

static inline float td_min(float a, float b)
{
    return a < b ? a : b;
}

static inline float td_max(float a, float b)
{
    return a > b ? a : b;
}

static TD_BULKY float td_clamp(float value, float lowest, float highest)
{
    return td_min(td_max(value, lowest), highest);
}

/* Samples or steps as a float. Three days are as good as more, and a 32-bit CPU needs a library to
 * convert 64 bits. */
static TD_BULKY float td_elapsed(int64_t count)
{
    return (float)(int32_t)(count < INT32_MAX ? count : INT32_MAX);
}

/* Four at once. */

static inline td_f32x4 td_all(float value)
{
    return (td_f32x4){value, value, value, value};
}

static inline td_f32x4 td_maxima(td_f32x4 a, td_f32x4 b)
{
#ifdef __SSE__ /* which the compiler does not find by itself */
    return __builtin_ia32_maxps(a, b);
#else
    return (td_f32x4){td_max(a[0], b[0]), td_max(a[1], b[1]), td_max(a[2], b[2]),
                      td_max(a[3], b[3])};
#endif
}

static inline td_f32x4 td_minima(td_f32x4 a, td_f32x4 b)
{
#ifdef __SSE__
    return __builtin_ia32_minps(a, b);
#else
    return (td_f32x4){td_min(a[0], b[0]), td_min(a[1], b[1]), td_min(a[2], b[2]),
                      td_min(a[3], b[3])};
#endif
}

static inline td_f32x4 td_sizes(td_f32x4 lanes)
{
    return (td_f32x4)((td_i32x4)lanes & INT32_MAX);
}

/* `a` in the lanes where a comparison held, and `b` in the others. */
static inline td_f32x4 td_either(td_i32x4 held, td_f32x4 a, td_f32x4 b)
{
    return (td_f32x4)((held & (td_i32x4)a) | (~held & (td_i32x4)b));
}

/* One branch for four comparisons. */
static inline bool td_all_hold(td_i32x4 held)
{
    held &= __builtin_shufflevector(held, held, 2, 3, 0, 1);
    return held[0] & held[1];
}

static inline float td_largest(td_f32x4 lanes)
{
    lanes = td_maxima(lanes, __builtin_shufflevector(lanes, lanes, 2, 3, 0, 1));
    return td_max(lanes[0], lanes[1]);
}

/* The sum of each one's lanes. */
static inline td_f32x4 td_totals(td_f32x4 a, td_f32x4 b, td_f32x4 c, td_f32x4 d)
{
    const td_f32x4 ab =
        __builtin_shufflevector(a, b, 0, 4, 1, 5) + __builtin_shufflevector(a, b, 2, 6, 3, 7);
    const td_f32x4 cd =
        __builtin_shufflevector(c, d, 0, 4, 1, 5) + __builtin_shufflevector(c, d, 2, 6, 3, 7);
    return __builtin_shufflevector(ab, cd, 0, 1, 4, 5) +
           __builtin_shufflevector(ab, cd, 2, 3, 6, 7);
}

/* 10 log10 of power ratios, within 0.001 dB; at least -120. */
static inline td_f32x4 td_dbs(td_f32x4 ratios)
{
    const td_i32x4 bits = (td_i32x4)td_maxima(ratios, td_all(1e-12f));
    const td_f32x4 octaves = __builtin_convertvector((bits >> 23) - 127, td_f32x4);
    const td_f32x4 mantissa = (td_f32x4)((bits & 0x7fffff) | 0x3f800000);
    /* The series of 2 atanh, about the square root of 2. */
    const td_f32x4 x = (mantissa - 1.41421356f) / (mantissa + 1.41421356f);
    return 3.0103f * (octaves + 0.5f) + x * (8.68589f + 2.9f * x * x);
}

static TD_BULKY float td_db(float ratio)
{
    return td_dbs(td_all(ratio))[0];
}

/* Without a branch, which no CPU could predict. */
static inline int td_largest_lane(td_f32x4 lanes)
{
#ifdef __SSE__
    td_f32x4 most = td_maxima(lanes, __builtin_shufflevector(lanes, lanes, 2, 3, 0, 1));
    most = td_maxima(most, __builtin_shufflevector(most, most, 1, 0, 3, 2));
    return __builtin_ctz((unsigned)__builtin_ia32_movmskps((td_f32x4)(lanes == most)) | 8);
#else
    const int upper = td_max(lanes[2], lanes[3]) > td_max(lanes[0], lanes[1]);
    const int odd = (lanes[1] > lanes[0]) | (lanes[3] > lanes[2]) << 1;
    return 2 * upper + (odd >> upper & 1);
#endif
}

/* The nearest whole numbers, of lanes that are not negative. */
static inline td_f32x4 td_rounded(td_f32x4 lanes)
{
    return __builtin_convertvector(__builtin_convertvector(lanes + 0.5f, td_i32x4), td_f32x4);
}

static inline td_f32x4 td_roots(td_f32x4 lanes)
{
    return (td_f32x4){sqrtf(lanes[0]), sqrtf(lanes[1]), sqrtf(lanes[2]), sqrtf(lanes[3])};
}

/* Pairs: both tones' complex numbers at once. A real number a tone stands in both of its lanes. */

static inline td_pair td_both(float low, float high)
{
    return (td_pair){low, low, high, high};
}

/* The real parts of two pairs, side by side. */
static inline td_f32x4 td_reals(td_pair one, td_pair other)
{
    return __builtin_shufflevector(one, other, TD_LOW, TD_HIGH, 4 + TD_LOW, 4 + TD_HIGH);
}

static inline float td_sum_of_sizes(td_pair reals)
{
    return fabsf(reals[TD_LOW]) + fabsf(reals[TD_HIGH]);
}

static inline float td_larger_of(td_pair reals)
{
    return td_max(reals[TD_LOW], reals[TD_HIGH]);
}

static inline td_pair td_swapped(td_pair z)
{
    return __builtin_shufflevector(z, z, 1, 0, 3, 2);
}

static inline td_pair td_conjugate(td_pair z)
{
    return z * (td_pair){1, -1, 1, -1};
}

static inline td_pair td_times(td_pair a, td_pair b)
{
    return a * __builtin_shufflevector(b, b, 0, 0, 2, 2) +
           td_swapped(a) * (__builtin_shufflevector(b, b, 1, 1, 3, 3) * (td_pair){-1, 1, -1, 1});
}

/* The real part of a times the conjugate of b. */
static inline td_pair td_dot(td_pair a, td_pair b)
{
    return a * b + td_swapped(a * b);
}

static TD_BULKY td_pair td_power(td_pair z)
{
    return td_dot(z, z);
}

/* Within 0.0007 rad (Hastings' three-term arctangent). */
static TD_BULKY float td_angle(float x, float y)
{
    const float across = fabsf(x), up = fabsf(y);
    const float t = td_min(across, up) / (td_max(across, up) + 1e-30f);
    float angle = t * (0.995354f + t * t * (-0.288679f + t * t * 0.079331f));
    angle = up > across ? TD_PI / 2 - angle : angle;
    return copysignf(x < 0 ? TD_PI - angle : angle, y);
}

static inline td_pair td_angles(td_pair z)
{
    return td_both(td_angle(z[0], z[1]), td_angle(z[2], z[3]));
}

/* e^(i angle), within 0.0001 up to 8 rad: Taylor's series of an eighth of it, squared thrice. */
static inline td_pair td_phasor(td_pair angle)
{
    const td_pair x = angle * 0.125f, square = x * x;
    td_pair z = (td_pair){1 / 40320.f, 1 / 362880.f, 1 / 40320.f, 1 / 362880.f} * square;
    z = (z - (td_pair){1 / 720.f, 1 / 5040.f, 1 / 720.f, 1 / 5040.f}) * square;
    z = (z + (td_pair){1 / 24.f, 1 / 120.f, 1 / 24.f, 1 / 120.f}) * square;
    z = (z - (td_pair){1 / 2.f, 1 / 6.f, 1 / 2.f, 1 / 6.f}) * square;
    z = (z + 1) * (td_pair){1, x[1], 1, x[3]};
    for (int i = 0; i < 3; i++)
        z = td_times(z, z);
    return z;
}

#endif
