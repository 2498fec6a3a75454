/* What the CTCSS and the burst detector share: the tone that each reports, and complex numbers. */
#ifndef TD_ACCESS_TONE_H
#define TD_ACCESS_TONE_H

#include <math.h>
#include <tonedial/base.h>

#include "common/elementary.h"

typedef struct td_access_tone {
    float nominal_hz; /* 0 while there is no tone */
    float measured_hz;
    float power;         /* the square of its peak; full scale is 1 */
    uint64_t start, end; /* in input samples; the end is the last at which it was heard */
} td_access_tone;

/* A power ratio in dB; at least -120. */
static inline float td_power_db(float ratio)
{
    return (float)(10 / M_LN10 * td_log(fmaxf(ratio, 1e-12f)));
}

/* Not C's complex type, whose products go through library code that differs between targets. */
typedef struct td_complex {
    float re, im;
} td_complex;

static inline td_complex td_complex_product(td_complex a, td_complex b)
{
    return (td_complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline td_complex td_complex_conjugate(td_complex z)
{
    return (td_complex){z.re, -z.im};
}

static inline td_complex td_complex_sum(td_complex a, td_complex b)
{
    return (td_complex){a.re + b.re, a.im + b.im};
}

static inline td_complex td_complex_scaled(td_complex z, float factor)
{
    return (td_complex){z.re * factor, z.im * factor};
}

static inline float td_complex_power(td_complex z)
{
    return z.re * z.re + z.im * z.im;
}

/* How a tone's phase advances in so many samples. */
static inline td_complex td_complex_advance(double hz, double samples, double rate_hz)
{
    const double angle = 2 * M_PI * hz * samples / rate_hz;
    return (td_complex){(float)td_cos(angle), (float)td_sin(angle)};
}

static inline td_complex td_complex_unit(td_complex z)
{
    const float size = sqrtf(td_complex_power(z));
    return size > 0 ? (td_complex){z.re / size, z.im / size} : (td_complex){1, 0};
}

/* The unit number at half the angle of z: a rhombus's diagonal halves its corner. */
static inline td_complex td_complex_half_angle(td_complex z)
{
    return td_complex_unit(td_complex_sum(td_complex_unit(z), (td_complex){1, 0}));
}

/* The angle of z in turns, within 0.0001: a quarter of it, by the series of the arc sine. */
static inline float td_complex_turns(td_complex z)
{
    const float sine = td_complex_half_angle(td_complex_half_angle(z)).im, square = sine * sine;
    const float series = 1 + square * (1 / 6.f + square * (3 / 40.f + square * (5 / 112.f)));
    return sine * series * (float)(2 / M_PI);
}

#endif
