#include "detect/resampler.h"

#include <math.h>
#include <stdlib.h>

/* Only what lies above 6.3 kHz can alias onto a key's tones. A Kaiser window with this beta is 60
 * dB down from there, which takes a full-scale tone below any key. By Kaiser's formula it
 * needs 3.63 Hz over its length in seconds to get down, so one of 2/3 ms costs 1633 Hz less than
 * 0.2 dB. */
#define KAISER_BETA 5.65
#define KAISER_WIDTH 3.63
#define STOP_HZ 6300.0
#define SHORTEST_FILTER_HZ 1500 /* one over its length */
#define HIGHEST_CUTOFF_HZ 3800.0

enum {
    UPSAMPLING_TAPS = 16, /* at 4 kHz: a delay of 2 ms, and the image of 1633 Hz is 35 dB down */
    MOST_PHASES = 320,    /* exact for 11,025 Hz and its multiples; other rates take the nearest */
    STEPS_PER_SECOND = TD_RATE_HZ / TD_STEP,
};

static uint32_t common_divisor(uint32_t a, uint32_t b)
{
    return b ? common_divisor(b, a % b) : a;
}

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; k < 16; k++) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

/* `centre` is where the output lies among the taps; `cutoff` is in cycles a sample. */
static void design_phase(int16_t *taps, uint32_t count, double centre, double cutoff)
{
    const double scale = (1 << TD_TAP_BITS) / bessel_i0(KAISER_BETA);
    for (uint32_t i = 0; i < count; i++) {
        const double t = i - centre, edge = 2 * t / count;
        const double sinc = t == 0 ? 2 * cutoff : sin(2 * M_PI * cutoff * t) / (M_PI * t);
        taps[i] = (int16_t)lrint(scale * sinc * bessel_i0(KAISER_BETA * sqrt(1 - edge * edge)));
    }
}

static void plan_step(td_resampler *resampler, uint32_t index, uint64_t rate_hz, uint32_t phases)
{
    struct td_resampler_step *step = &resampler->steps[index];
    const uint64_t first = index * rate_hz / STEPS_PER_SECOND;
    for (uint32_t out = 0; out < TD_STEP; out++) {
        const uint64_t place = (index * TD_STEP + out) * rate_hz; /* in 8000ths of a sample */
        step->rows[out].input = (uint32_t)(place / TD_RATE_HZ - first);
        step->rows[out].taps =
            (uint32_t)(place % TD_RATE_HZ * phases / TD_RATE_HZ) * resampler->tap_count;
    }
    step->consumes = (uint32_t)((index + 1) * rate_hz / STEPS_PER_SECOND - first);
    step->reads =
        resampler->tap_count ? step->rows[TD_STEP - 1].input + resampler->tap_count : TD_STEP;
    if (step->reads > resampler->most_samples)
        resampler->most_samples = step->reads;
}

bool td_resampler_init(td_resampler *resampler, uint32_t rate_hz)
{
    const uint32_t vectors = (rate_hz - 1) / (SHORTEST_FILTER_HZ * TD_LANES) + 1;
    const uint32_t tap_count = rate_hz > TD_RATE_HZ   ? vectors * TD_LANES
                               : rate_hz < TD_RATE_HZ ? UPSAMPLING_TAPS
                                                      : 0;
    const uint32_t exact_phases = TD_RATE_HZ / common_divisor(rate_hz, TD_RATE_HZ);
    const uint32_t phases = exact_phases < MOST_PHASES ? exact_phases : MOST_PHASES;
    *resampler = (td_resampler){
        .tap_count = tap_count,
        .stride = phases == 1 ? rate_hz / TD_RATE_HZ : 0,
        .lead_in = tap_count ? tap_count / 2 - 1 : 0,
        .cycle_steps = STEPS_PER_SECOND / common_divisor(rate_hz, STEPS_PER_SECOND),
    };
    const size_t step_bytes = resampler->cycle_steps * sizeof *resampler->steps;
    const size_t tap_bytes = (phases * tap_count + TD_LANES) * sizeof *resampler->taps;
    resampler->bytes = step_bytes + tap_bytes;
    resampler->steps = malloc(step_bytes);
    resampler->taps = aligned_alloc(TD_LANES * sizeof *resampler->taps, tap_bytes);
    if (!resampler->steps || !resampler->taps)
        return false;

    const double width_hz = tap_count ? KAISER_WIDTH * rate_hz / tap_count : 0;
    const double cutoff_hz = fmin(STOP_HZ - width_hz / 2, HIGHEST_CUTOFF_HZ);
    for (uint32_t phase = 0; phase < phases; phase++)
        design_phase(resampler->taps + phase * tap_count, tap_count,
                     resampler->lead_in + (double)phase / phases, fmin(cutoff_hz / rate_hz, 0.5));
    for (uint32_t step = 0; step < resampler->cycle_steps; step++)
        plan_step(resampler, step, rate_hz, phases);
    return true;
}

void td_resampler_free(td_resampler *resampler)
{
    free(resampler->steps);
    free(resampler->taps);
}
