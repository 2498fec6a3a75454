#include "detect/resampler.h"

#include <math.h>

#include "common/elementary.h"

/* A low-pass filter by frequency sampling: its gains at 0, 1, 2... cycles in its width. They are
 * the minimax solution that keeps the keys' tones within 0.1 dB. */
typedef struct low_pass {
    int count;
    double gains[10];
} low_pass;

/* Only what lies above 6.34 kHz can alias onto a key's tones. From there this filter is 63 dB down,
 * less what rounding its taps costs, which takes a full-scale tone below any key. Its width is four
 * vectors' worth at 48 kHz. */
static const low_pass decimating = {5, {0.9937, 0.9968, 0.6472, 0.1496, 0.0023}};
#define DECIMATING_WIDTH_S (31.0 / 48000)

/* From 4 kHz, the image of 1633 Hz is 56 dB down. */
static const low_pass interpolating = {
    10, {1.01, 0.9904, 1.0083, 0.9934, 1.0047, 0.9963, 1.0064, 0.8864, 0.3763, 0.034}};
#define INTERPOLATING_WIDTH 16 /* input samples */

enum {
    MOST_PHASES = 160, /* exact for 11,025 Hz and its multiples; other rates take the nearest */
    LEAST_DIRECT_HZ = 16000, /* from here, only the first TD_LANES outputs reach back a step */
    PAIR_RATE_HZ = TD_RATE_HZ / 2,
    STEPS_PER_SECOND = TD_RATE_HZ / TD_STEP,
};

static uint32_t common_divisor(uint32_t a, uint32_t b)
{
    return b ? common_divisor(b, a % b) : a;
}

/* All in input samples; places count from a pair's first load. */
typedef struct geometry {
    double ratio;  /* from one output to the next */
    double width;  /* of the filter */
    double centre; /* of a pair's first output, at phase 0 */
    uint32_t vectors;
    uint32_t overlap; /* that a step takes from the one before */
} geometry;

/* A pair's second output is loaded half a vector after the first, whatever the ratio. The loads
 * must cover the filter's width, the range of the phases, and what those two distances differ by.
 */
static geometry geometry_of(const td_resampler *resampler)
{
    const uint32_t rate_hz = resampler->rate_hz;
    const double ratio = (double)rate_hz / TD_RATE_HZ, skew = ratio - TD_HALF_LANES;
    const double width = ratio > 1 ? DECIMATING_WIDTH_S * rate_hz : INTERPOLATING_WIDTH;
    const double centre = width / 2 - 1 + fmax(-skew, 0), rounding = 1e-9;
    const double end = centre + (1 - 1.0 / resampler->phases) + width / 2 - rounding;
    const uint32_t vectors = (uint32_t)ceil((end + fmax(skew, 0)) / TD_HALF_LANES);
    /* The last loads end in taps of 0. In a caller's buffer they must still end with the step. */
    const uint32_t reach =
        rate_hz >= LEAST_DIRECT_HZ ? (vectors + 1) * TD_HALF_LANES : (uint32_t)ceil(end + ratio);
    return (geometry){ratio, width, centre, vectors, .overlap = reach - rate_hz / PAIR_RATE_HZ};
}

static uint32_t whole_vectors(uint32_t samples)
{
    return (samples + TD_LANES - 1) / TD_LANES * TD_LANES;
}

static size_t tap_bytes(const td_resampler *resampler)
{
    return sizeof(int16_t[TD_LANES]) * resampler->phases * resampler->filter.vectors;
}

size_t td_resampler_measure(td_resampler *resampler, uint32_t rate_hz)
{
    const uint32_t exact_phases = PAIR_RATE_HZ / common_divisor(rate_hz, PAIR_RATE_HZ);
    /* As at 44.1 kHz, where the pairs of a step slip by one sample in all. */
    const bool moves_on = rate_hz % PAIR_RATE_HZ == STEPS_PER_SECOND;
    *resampler = (td_resampler){
        .filter.stride = exact_phases == 1 || moves_on ? rate_hz / PAIR_RATE_HZ : 0,
        .filter.moves_on = moves_on,
        .cycle_steps = STEPS_PER_SECOND / common_divisor(rate_hz, STEPS_PER_SECOND),
        .line_length = (rate_hz - 1) / STEPS_PER_SECOND + 1,
        .rate_hz = rate_hz,
        .phases = exact_phases < MOST_PHASES ? exact_phases : MOST_PHASES,
    };
    if (!TD_SMALL && rate_hz != TD_RATE_HZ) {
        const geometry shape = geometry_of(resampler);
        resampler->filter.vectors = shape.vectors;
        resampler->kept = whole_vectors(shape.overlap);
        resampler->head =
            rate_hz >= LEAST_DIRECT_HZ ? whole_vectors((uint32_t)ceil(TD_LANES * shape.ratio)) : 0;
        resampler->line_length += resampler->kept + TD_LANES;
        resampler->delay = (uint32_t)(shape.overlap - shape.centre + 0.5);
    }
    return tap_bytes(resampler) + resampler->cycle_steps * sizeof(td_filter_step);
}

/* The tap at `t` samples from the output. Each cosine follows from the two before it. */
static int16_t tap_at(double t, double width, const low_pass *filter)
{
    if (fabs(t) >= width / 2)
        return 0;
    const double first = td_cos(2 * M_PI * t / width);
    double sum = filter->gains[0], before = 1, cosine = first;
    for (int k = 1; k < filter->count; k++) {
        const double next = 2 * first * cosine - before;
        sum += 2 * filter->gains[k] * cosine;
        before = cosine;
        cosine = next;
    }
    return (int16_t)td_nearest((1 << TD_TAP_BITS) * sum / width);
}

static void design_taps(int16_t *taps, const td_resampler *resampler, geometry shape)
{
    const low_pass *filter = shape.ratio > 1 ? &decimating : &interpolating;
    for (uint32_t phase = 0; phase < resampler->phases; phase++)
        for (uint32_t vector = 0; vector < resampler->filter.vectors; vector++)
            for (uint32_t lane = 0; lane < TD_LANES; lane++) {
                const double output = shape.centre + (double)phase / resampler->phases +
                                      (lane < TD_HALF_LANES ? 0 : shape.ratio);
                *taps++ = tap_at(vector * TD_HALF_LANES + lane - output, shape.width, filter);
            }
}

static void plan_step(td_filter_step *step, uint32_t index, const td_resampler *resampler,
                      geometry shape)
{
    const uint32_t rate_hz = resampler->rate_hz, first = index * rate_hz / STEPS_PER_SECOND;
    step->length = (index + 1) * rate_hz / STEPS_PER_SECOND - first;
    for (uint32_t pair = 0; resampler->filter.vectors && pair < TD_STEP_PAIRS; pair++) {
        const uint32_t place =
            (index * TD_STEP_PAIRS + pair) * rate_hz; /* in 4000ths of a sample */
        const uint32_t phase = place % PAIR_RATE_HZ * resampler->phases / PAIR_RATE_HZ;
        step->pairs[pair].input =
            (int16_t)((int32_t)(place / PAIR_RATE_HZ - first) - (int32_t)shape.overlap);
        step->pairs[pair].taps = (uint16_t)(phase * resampler->filter.vectors * TD_LANES);
    }
}

void td_resampler_design(td_resampler *resampler, void *memory)
{
    const geometry shape = TD_SMALL ? (geometry){0} : geometry_of(resampler);
    td_filter_step *steps = (td_filter_step *)((char *)memory + tap_bytes(resampler));
    if (!TD_SMALL)
        design_taps(memory, resampler, shape);
    for (uint32_t step = 0; step < resampler->cycle_steps; step++)
        plan_step(&steps[step], step, resampler, shape);
    resampler->filter.taps = memory;
    resampler->steps = steps;
}
