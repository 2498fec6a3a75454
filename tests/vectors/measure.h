/* Measurements of a clip, none of them by the detector. */
#ifndef TESTS_VECTORS_MEASURE_H
#define TESTS_VECTORS_MEASURE_H

#include <complex.h>
#include <math.h>

#include "vectors/channel/clip.h"

/* The level of one frequency over [from, to), through a Hann window. */
static inline double level_in(const clip *audio, size_t from, size_t to, double hz)
{
    const size_t count = to - from;
    double complex sum = 0;
    for (size_t n = 0; n < count; n++)
        sum += audio->samples[from + n] * (1 - cos(2 * M_PI * n / count)) *
               cexp(-2 * M_PI * I * hz * n / audio->rate_hz);
    return 20 * log10(2 * cabs(sum) / count) + 3.14;
}

static inline double level_at(const clip *audio, size_t key, double hz)
{
    return level_in(audio, audio->keys[key].start, audio->keys[key].end, hz);
}

static inline double peak_near(const clip *audio, size_t key, double hz)
{
    for (double step = hz / 200; step > hz * 1e-5; step /= 2)
        for (int sign = -1; sign <= 1; sign += 2)
            while (level_at(audio, key, hz + sign * step) > level_at(audio, key, hz))
                hz += sign * step;
    return hz;
}

static inline double power_dbm0(const clip *audio, size_t from, size_t to)
{
    double sum = 0;
    for (size_t n = from; n < to; n++)
        sum += (double)audio->samples[n] * audio->samples[n];
    return 10 * log10(2 * sum / (to - from)) + 3.14;
}

#endif
