/* The clues in what sounds beside the two tones. */
#include "detect/evidence.h"

enum {
    EDGE = TD_SLICE / 2, /* 2.5 ms beside each edge hold a sender's ramp or a filter's ringing */
    NEAR = 4 * TD_SLICE,
    EARLIER = 12 * TD_SLICE,
    FEWEST_BEFORE = 128, /* samples for a spectrum of what sounded before: 16 to 64 ms */
    MOST_BEFORE = 512,
};

#define BIN_HZ ((float)TD_RATE_HZ / TD_SPECTRUM)

/* Both tones count as harmonics of a pitch from this up, if the high one is within the second. */
#define LOWEST_PITCH_HZ 75.0f
#define HARMONIC_SLACK_HZ 12.0f

/* A line is new as far as it is above this many times its power before, which noise seldom is. */
#define NEW_RISE 4.0f

/* A clue cannot be smaller than this, -40 dB. */
#define LEAST 1e-4f
#define LEAST_SHARE 3e-3f /* of a spectrum: about one bin */

/* The samples that the steady tones fill, in whole vectors. */
static td_span steady_samples(const td_fit *fit)
{
    const int room = (int)fit->end - (int)fit->steady_start - 2 * EDGE;
    const int count = (int)td_clamp((float)room, TD_LANES, TD_SPECTRUM) / TD_LANES * TD_LANES;
    const int first = ((int)fit->steady_start + (int)fit->end - count) / 2;
    return (td_span){first, first + count};
}

static float share_of(float energy, int count, td_pair power)
{
    /* A halved tone's mean square is an eighth of its squared amplitude. */
    return 8 * td_max(energy, 1) / ((float)count * td_sum_of_sizes(power));
}

float td_rough_share(const td_kernel *kernel, const td_window *window, const td_fit *fit,
                     float wobble)
{
    /* All the power less the tones' is good down to a tenth of theirs: TD_ROUGH_SNR_DB. Below that,
     * their wobble tells the noise in 150 Hz beside each, and the rest is taken to be the same. */
    const float least = 0.1f, bands = TD_RATE_HZ / 2.0f / (2 * 150);
    const td_span span = steady_samples(fit);
    const int16_t *samples = window->samples + span.first;
    const int count = span.last - span.first;
    const float rest =
        share_of(kernel->correlate(samples, samples, count), count, td_fit_power(fit)) - 1;
    return td_max(rest > least ? rest : 0, td_min(bands * wobble, least));
}

void td_take_out_tones(td_residual *residual, const td_kernel *kernel, const td_window *window,
                       const td_fit *fit)
{
    const td_span span = steady_samples(fit);
    const int first = span.first, count = span.last - first;
    const td_pair power = td_fit_power(fit), frequency = fit->hz / TD_RATE_HZ;
    const td_pair halved = td_roots(power) / 2;
    /* The mean has the phase of point 0, whose middle is half a sample before TD_SLICE. */
    const td_pair phase =
        td_angles(fit->mean) / (2 * TD_PI) + frequency * ((float)(first - TD_SLICE) + 0.5f);
    const td_sinusoid tones[2] = {{halved[TD_LOW], phase[TD_LOW], frequency[TD_LOW]},
                                  {halved[TD_HIGH], phase[TD_HIGH], frequency[TD_HIGH]}};
    const float energy = kernel->subtract(residual->samples, window->samples + first, count, tones);
    residual->samples[count] = residual->samples[count - 1]; /* for its slope */
    residual->first = first;
    residual->count = count;
    residual->share = share_of(energy, count, power);
}

/* The power gain of the slope, 4 sin^2(pi f / rate), to within 2% up to 3.5 kHz. */
static inline td_f32x4 slope_gains(td_f32x4 hz)
{
    const td_f32x4 square = (hz * (2 * TD_PI / TD_RATE_HZ)) * (hz * (2 * TD_PI / TD_RATE_HZ));
    return square * (1 + square * (square * (1 / 400.0f) - 1 / 12.0f));
}

static inline float slope_gain(float hz)
{
    return slope_gains(td_all(hz))[0];
}

typedef struct slopes {
    const td_kernel *kernel;
    int count;
    float energy;
    _Alignas(32) int16_t samples[TD_SPECTRUM + 2 * TD_LANES];
} slopes;

/* From -1 to 1. */
static float autocorrelation(const slopes *of, int lag)
{
    const int overlap = of->count - lag, whole = (overlap + TD_LANES - 1) / TD_LANES * TD_LANES;
    if (overlap < TD_LANES)
        return 0;
    return td_clamp(of->kernel->correlate(of->samples, of->samples + lag, whole) *
                        (float)of->count / ((float)overlap * of->energy),
                    -1, 1);
}

static float as_ratio(float correlation)
{
    return (1.05f + correlation) / (1.05f - correlation);
}

/* The mean squared slope of as much as the window has from `first` to `last`; else `unknown`. */
static float slope_power(const td_kernel *kernel, const td_window *window, int first, int last,
                         float unknown)
{
    const int end = (window->points + 1) * TD_SLICE - 1;
    first = first > 0 ? first : 0;
    const int count = ((last < end ? last : end) - first) / TD_LANES * TD_LANES;
    int16_t unused[EARLIER];
    return count < TD_SLICE
               ? unknown
               : (kernel->differentiate(unused, window->samples + first, count) + 1) / (float)count;
}

static void examine_background(td_residual_clues *clues, const slopes *residual,
                               const td_window *window, const td_fit *fit)
{
    const td_kernel *kernel = residual->kernel;
    const float tones = td_sum_of_sizes(td_fit_power(fit) * slope_gains(fit->hz)) / 8;
    const float during = residual->energy / (float)residual->count;
    const int start = (int)fit->start - EDGE, end = (int)fit->end + 2 * EDGE;
    const int free = (window->first_free + 1) * TD_SLICE, earliest = start - NEAR - EARLIER;
    const float before = slope_power(kernel, window, start - NEAR, start, during);
    const float earlier =
        slope_power(kernel, window, earliest > free ? earliest : free, start - NEAR, before);
    const float after = slope_power(kernel, window, end, end + NEAR, during);
    const int half = residual->count / (2 * TD_LANES) * TD_LANES;
    const float early = kernel->correlate(residual->samples, residual->samples, half) + 1;
    clues->slope = during / tones + LEAST;
    clues->before = before / during;
    clues->earlier = earlier / during;
    clues->after = after / during;

    clues->swell = (td_max(residual->energy - early, 1) / (float)(residual->count - half)) /
                   (early / td_max((float)half, 1));
    clues->tilt = as_ratio(autocorrelation(residual, 1));
}

/* A spectrum, and the peak that the tones would make in it: the geometric mean of both. */
typedef struct lines {
    td_spectrum spectrum;
    float per_tones;
    uint64_t skipped; /* the tones' own bands */
} lines;

static inline td_f32x4 power_at(const lines *self, td_i32x4 bins)
{
    const float *power = self->spectrum.power;
    return (td_f32x4){power[bins[0]], power[bins[1]], power[bins[2]], power[bins[3]]};
}

/* The powers at four frequencies, without the slope's gain. */
static inline td_f32x4 lines_at(const lines *self, td_f32x4 hz)
{
    const td_i32x4 bins = __builtin_convertvector(hz * (1 / BIN_HZ), td_i32x4);
    const td_i32x4 known = (bins >= TD_FIRST_BIN) & (bins < TD_END_BIN);
    const td_f32x4 power = power_at(self, bins & known) * self->per_tones / slope_gains(hz);
    return td_either(known, power, td_all(0)) + LEAST;
}

static void examine_pitch(td_residual_clues *clues, const slopes *residual, const lines *found,
                          const td_fit *fit)
{
    const float low_hz = fit->hz[TD_LOW], high_hz = fit->hz[TD_HIGH], interval = high_hz / low_hz;
    float best = 0, comb = LEAST * LEAST;
    /* Four numbers of the low tone's harmonic at a time, as few of them fit. */
    for (td_f32x4 low = {2, 3, 4, 5}; low_hz >= LOWEST_PITCH_HZ * low[0]; low += 4) {
        const td_f32x4 high = td_rounded(interval * low);
        const td_i32x4 fits = (low_hz >= LOWEST_PITCH_HZ * low) &
                              (td_sizes(high_hz - low_hz * high / low) <= HARMONIC_SLACK_HZ);
        const td_i32x4 bits = fits & (td_i32x4){1, 2, 4, 8};
        for (int left = (bits[0] | bits[1]) | (bits[2] | bits[3]); left; left &= left - 1) {
            const int i = __builtin_ctz((unsigned)left);
            const float pitch_hz = (low_hz + high_hz) / (low[i] + high[i]);
            best = td_max(best, autocorrelation(residual, (int)(TD_RATE_HZ / pitch_hz + 0.5f)));
            const td_f32x4 beside = lines_at(found, fit->hz + pitch_hz * (td_pair){-1, 1, -1, 1});
            const float between = beside[TD_HIGH],
                        beyond = td_max(beside[TD_LOW], beside[TD_HIGH + 1]);
            comb = td_max(comb, beyond * (high[i] - low[i] > 1 ? between : beyond));
        }
    }
    clues->pitch = as_ratio(best);
    clues->comb = sqrtf(comb);
}

static td_pair families(const lines *found, td_pair hz)
{
    td_pair best = {0};
    for (int partial = 2; partial <= 6; partial++) {
        const td_pair beside = lines_at(found, hz * (1 + (td_pair){-1, 1, -1, 1} / (float)partial));
        best = td_maxima(best, beside * td_swapped(beside));
    }
    return td_roots(best);
}

/* The highest of the group's other tones, over this one, whose power is `share` of both's mean. */
static float rival(const lines *found, int tone, float share)
{
    const int first = tone < TD_GROUP_TONES ? 0 : TD_GROUP_TONES;
    td_f32x4 hz;
    memcpy(&hz, td_tone_hz + first, sizeof hz);
    const td_i32x4 bins = __builtin_convertvector(hz * (1 / BIN_HZ) - 0.5f, td_i32x4);
    const td_f32x4 power =
        td_maxima(power_at(found, bins), power_at(found, bins + 1)) / slope_gains(hz);
    const td_i32x4 is_other = (td_i32x4){0, 1, 2, 3} != tone - first;
    return td_largest(td_either(is_other, power, td_all(0))) * found->per_tones / share + LEAST;
}

static void examine_lines(td_residual_clues *clues, const lines *found, const td_fit *fit)
{
    static const float middle_hz[TD_REGIONS] = {440, 810, 1400, 2120, 3000};
    const td_spectrum *spectrum = &found->spectrum;
    const float low = fit->hz[TD_LOW], high = fit->hz[TD_HIGH];
    clues->highest_peak = 0;
    for (int region = 0; region < TD_REGIONS; region++) {
        const float scale = found->per_tones * (1 / slope_gain(middle_hz[region]));
        clues->peak[region] = spectrum->peak[region] * scale + LEAST;
        clues->peakiness[region] = clues->peak[region] / (spectrum->floor[region] * scale + LEAST);
        if (region)
            clues->highest_peak = td_max(clues->highest_peak, clues->peak[region]);
    }
    clues->octaves = lines_at(found, td_reals(2 * fit->hz, fit->hz / 2));
    const td_pair power = td_fit_power(fit), family = families(found, fit->hz);
    const float low_share = sqrtf(power[TD_LOW] / power[TD_HIGH]);
    clues->rival[0] = rival(found, td_low_tone(fit->key), low_share);
    clues->rival[1] = rival(found, td_high_tone(fit->key), 1 / low_share);
    clues->family[0] = family[TD_LOW];
    clues->family[1] = family[TD_HIGH];
    /* The lanes to spare are at 0 Hz, where there is nothing. */
    clues->even_products =
        td_largest(lines_at(found, high * (td_f32x4){1, 1} + low * (td_f32x4){1, -1}));
    clues->odd_products =
        td_largest(lines_at(found, high * (td_f32x4){2, -1, 1} + low * (td_f32x4){-1, 2, 2}));
}

/* A note's other partials begin with it, while what lies under a key goes on as it was. `room` and
 * `before` are for the slopes and the spectrum of the samples before the start. */
static void examine_onset(td_residual_clues *clues, const lines *found, slopes *room,
                          td_spectrum *before, const td_tables *tables, const td_window *window,
                          const td_fit *fit)
{
    const int last = (int)fit->start - EDGE - 1;
    const int known = last - (window->first_free ? (window->first_free + 1) * TD_SLICE : 0);
    const int most = room->count < MOST_BEFORE ? room->count : MOST_BEFORE;
    const int count = (known < most ? known : most) / TD_LANES * TD_LANES;
    clues->new_line = clues->new_share = 1;
    if (count < FEWEST_BEFORE)
        return;
    tables->kernel->differentiate(room->samples, window->samples + last - count, count);
    memset(room->samples + count, 0, sizeof *room->samples * 2 * TD_LANES);
    tables->kernel->spectrum(before, room->samples, count, 0, &tables->spectrum);

    const float rise = NEW_RISE * td_spectrum_gain(room->count) / td_spectrum_gain(count);
    /* Arrays, as vectors would take three times the flash. */
    float all[TD_BAND_BINS] = {0}, added[TD_BAND_BINS] = {0}, highest[TD_BAND_BINS] = {0};
    for (int bin = TD_FIRST_BIN; bin < TD_END_BIN; bin += TD_BAND_BINS) {
        const float middle_hz = ((float)bin + TD_BAND_BINS / 2.0f) * BIN_HZ;
        const float level =
            (float)(~found->skipped >> bin / TD_BAND_BINS & 1) / slope_gain(middle_hz);
#pragma GCC unroll 1 /* unrolled, it would not be made into vectors */
        for (int i = 0; i < TD_BAND_BINS; i++) {
            const float now = found->spectrum.power[bin + i];
            const float more = td_max(now - rise * before->power[bin + i], 0) * level;
            all[i] += now * level;
            added[i] += more;
            highest[i] = td_max(highest[i], more);
        }
    }
    for (int i = 1; i < TD_BAND_BINS; i++) {
        all[0] += all[i];
        added[0] += added[i];
        highest[0] = td_max(highest[0], highest[i]);
    }
    clues->new_line = highest[0] * found->per_tones + LEAST;
    clues->new_share = added[0] / (all[0] + LEAST) + LEAST_SHARE;
}

/* The band of a tone and the one on either side, which hold its own wobble. */
static uint64_t bands_around(float hz)
{
    return (uint64_t)7 << ((int)(hz / (BIN_HZ * TD_BAND_BINS)) - 1);
}

void td_examine_residual(td_residual_clues *clues, td_residual *residual, const td_tables *tables,
                         const td_window *window, const td_fit *fit)
{
    const td_kernel *kernel = tables->kernel;
    const int count = residual->count;
    slopes slope;
    slope.kernel = kernel;
    slope.count = count;
    slope.energy = td_max(kernel->differentiate(slope.samples, residual->samples, count), 1);
    memset(slope.samples + count, 0, sizeof *slope.samples * 2 * TD_LANES);

    lines found;
    const td_pair power = td_fit_power(fit);
    found.per_tones = 1 / (sqrtf(power[TD_LOW] * power[TD_HIGH]) * td_spectrum_gain(count));
    found.skipped = bands_around(fit->hz[TD_LOW]) | bands_around(fit->hz[TD_HIGH]);
    kernel->spectrum(&found.spectrum, slope.samples, count, found.skipped, &tables->spectrum);
    clues->all = residual->share + LEAST;
    examine_background(clues, &slope, window, fit);
    examine_pitch(clues, &slope, &found, fit);
    examine_lines(clues, &found, fit);
    examine_onset(clues, &found, &slope, &residual->before, tables, window, fit);
}
