#include "apps/lib/spectrum/two_tones.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include "apps/lib/spectrum/spectrum.h"

enum {
    EDGE_STEP = 4, /* half a millisecond */
    ROUNDS = 3,    /* of fitting each tone to what the other leaves */
    /* Other lines are sought where a voice has its harmonics, but not among the sidebands of a tone
     * that swells or fades. */
    LOWEST_LINE_HZ = 250,
    HIGHEST_LINE_HZ = 2500,
    SIDEBANDS_HZ = 70,
};

static const double nothing = 1e-14; /* a power below that of 24-bit audio's last bit */

static double complex turn(double hz)
{
    return cexp(2 * M_PI * I * hz / SPECTRUM_RATE_HZ);
}

static double power_of(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static float decibels(double power, double to)
{
    return (float)(10 * log10((power + nothing) / (to + nothing)));
}

/* The peak and phase, at the first sample, of the tone at `hz`. This is Goertzel's recurrence, run
 * from the end. */
static double complex phasor(const float *samples, size_t count, double hz)
{
    const double complex step = turn(hz);
    double last = 0, before = 0;
    for (size_t n = count; n--;) {
        const double next = samples[n] - before + 2 * creal(step) * last;
        before = last;
        last = next;
    }
    return 2 * (last - step * before) / (double)count;
}

static void add_tone(float *samples, size_t count, double hz, double complex peak)
{
    const double complex step = turn(hz);
    for (size_t n = 0; n < count; n++, peak *= step)
        samples[n] += (float)creal(peak);
}

piece two_tones_locate(const float *samples, size_t count, const float hz[2])
{
    double complex sums[2][TWO_TONES_LONGEST / EDGE_STEP + 1];
    const size_t steps = count / EDGE_STEP;
    for (int tone = 0; tone < 2; tone++) {
        const double complex step = turn(-hz[tone]);
        double complex sum = sums[tone][0] = 0, phase = 1;
        for (size_t n = 0; n < steps * EDGE_STEP; n++, phase *= step)
            sums[tone][n / EDGE_STEP + 1] = sum += samples[n] * phase;
    }
    piece best = {0, count};
    double most = 0;
    for (size_t from = 0; from < steps; from++)
        for (size_t to = from + TWO_TONES_SHORTEST / EDGE_STEP; to <= steps; to++) {
            const double energy =
                power_of(sums[0][to] - sums[0][from]) + power_of(sums[1][to] - sums[1][from]);
            if (energy > most * (double)(to - from)) {
                most = energy / (double)(to - from);
                best = (piece){from * EDGE_STEP, to * EDGE_STEP};
            }
        }
    return best;
}

/* A step towards the top of the parabola through three frequencies. */
static double refined(const float *samples, size_t count, double hz)
{
    const double step = SPECTRUM_RATE_HZ / (4.0 * (double)count);
    const double below = cabs(phasor(samples, count, hz - step)),
                 above = cabs(phasor(samples, count, hz + step)),
                 bend = 2 * cabs(phasor(samples, count, hz)) - below - above;
    return bend > 0 ? hz + step * fmax(-1, fmin(1, (above - below) / (2 * bend))) : hz;
}

/* Its peak, squared. The samples get a Hann window. */
static double strongest_line(float *samples, size_t count, const float hz[2])
{
    for (size_t n = 0; n < count; n++)
        samples[n] *= 1 - cosf(2 * (float)M_PI * (n + 0.5f) / count);
    const int step = (int)(SPECTRUM_RATE_HZ / (double)count);
    double most = 0;
    for (int at = LOWEST_LINE_HZ; at < HIGHEST_LINE_HZ; at += step)
        if (fabsf(at - hz[0]) > SIDEBANDS_HZ && fabsf(at - hz[1]) > SIDEBANDS_HZ)
            most = fmax(most, power_of(phasor(samples, count, at)));
    return most;
}

two_tones two_tones_fit(const float *samples, size_t count, const float hz[2])
{
    two_tones fit = {.hz = {hz[0], hz[1]}};
    float rest[TWO_TONES_LONGEST];
    memcpy(rest, samples, count * sizeof *rest);
    double complex peak[2] = {0};
    for (int round = 0; round <= ROUNDS; round++)
        for (int tone = 0; tone < 2; tone++) {
            if (round) {
                add_tone(rest, count, fit.hz[tone], peak[tone]);
                fit.hz[tone] = (float)refined(rest, count, fit.hz[tone]);
            }
            peak[tone] = phasor(rest, count, fit.hz[tone]);
            add_tone(rest, count, fit.hz[tone], -peak[tone]);
        }
    double left = 0;
    for (size_t n = 0; n < count; n++)
        left += rest[n] * rest[n];
    const double low = power_of(peak[0]), high = power_of(peak[1]);
    fit.dbm0[0] = decibels(low, 1) + FULL_SCALE_DBM0;
    fit.dbm0[1] = decibels(high, 1) + FULL_SCALE_DBM0;
    fit.snr_db = decibels((low + high) / 2, left / (double)count);
    fit.clear_db = decibels(fmin(low, high), strongest_line(rest, count, fit.hz));
    return fit;
}
