/* The clues in the tones' envelopes. Each point is divided by the mean, so that a steady tone is 1:
 * the real part is then its amplitude, and the imaginary part its phase in radians. */
#include "detect/evidence.h"

enum { NEAR_POINTS = 4 }; /* 20 ms: Q.24's shortest pause leaves no more */

/* A clue cannot be smaller than this, -40 dB, which the window's own leaks reach. */
#define LEAST 1e-4f

static const td_pair steady = {1, 0, 1, 0};

/* The point next to each edge is left out: its window reaches into the tones. */
static td_span span_before(const td_fit *fit)
{
    const int last = fit->onset - 1;
    return (td_span){last > NEAR_POINTS ? last - NEAR_POINTS : 0, last};
}

static td_pair mean_power(const td_fit *fit, td_span points)
{
    td_pair sum = {0};
    for (int k = points.first; k < points.last; k++)
        sum += fit->envelope[k] * fit->envelope[k];
    return (sum + td_swapped(sum)) / ((float)(points.last - points.first) * td_power(fit->mean));
}

static td_pair coherent_power(const td_fit *fit, td_span points)
{
    td_pair sum = {0};
    for (int k = points.first; k < points.last; k++)
        sum += fit->envelope[k];
    return td_power(sum / (float)(points.last - points.first)) / td_power(fit->mean);
}

td_f32x4 td_before_lead(const td_fit *fit)
{
    const td_span before = span_before(fit);
    return before.first < before.last
               ? td_reals(mean_power(fit, before), coherent_power(fit, before))
               : (td_f32x4){0};
}

/* (1 + x) / (1 - x), whose logarithm is as signed as x and nearly in proportion. */
static td_f32x4 as_ratio(td_f32x4 x)
{
    const td_f32x4 one = td_roots(1 + x * x);
    return (one + x) / (one - x + LEAST);
}

static void examine_steadiness(td_envelope_clues *clues, const td_fit *fit, const td_pair *unit)
{
    const td_span inner = td_fit_inner(fit);
    const float count = (float)(inner.last - inner.first);
    const float variance = (count * count - 1) / 12, fourth = td_max(count * count - 4, 1) / 15;
    td_pair all = {0}, line = {0}, parabola = {0};
    float x = (1 - count) / 2;
    for (int k = inner.first; k < inner.last; k++, x++) {
        const td_pair off = unit[k] - steady;
        all += off * off;
        line += off * x;
        parabola += off * (x * x - variance);
    }
    /* As the root mean square of what either explains. */
    line /= count * sqrtf(variance);
    parabola /= count * sqrtf(variance * fourth);
    clues->wobble = td_reals(all, td_swapped(all)) / (count - 1) + LEAST;
    clues->bend = td_reals(parabola, td_swapped(parabola));
    clues->bend = clues->bend * clues->bend + LEAST / 4;
    clues->swell_arch = as_ratio(4 * td_reals(line, parabola));
    clues->attack_decay = td_reals(td_power(unit[inner.first]), td_power(unit[inner.last - 1]));
    /* Harmonics of one pitch bend in proportion to their frequencies. */
    const float low = parabola[TD_LOW + 1] * fit->hz[TD_HIGH] / fit->hz[TD_LOW];
    const float high = parabola[TD_HIGH + 1];
    clues->glide = ((low - high) * (low - high) + LEAST) / ((low + high) * (low + high) + LEAST);
}

/* For the two points from `first`, as far as they are known. */
static float skew(const td_fit *fit, const td_pair *unit, int first)
{
    float difference = 0;
    for (int k = first < 0 ? 0 : first; k < first + 2 && k < fit->points; k++)
        difference += unit[k][TD_LOW] - unit[k][TD_HIGH];
    return difference * difference + 10 * LEAST;
}

static void examine_edges(td_envelope_clues *clues, const td_fit *fit, const td_pair *unit)
{
    const td_f32x4 unknown = {1, 1, 1, 1};
    const td_span before = span_before(fit), earlier = {fit->first_free, before.last};
    const int known_before = before.last - before.first, known_after = fit->points - fit->last - 1;
    const td_span after = {fit->last + 1,
                           known_after < NEAR_POINTS ? fit->points : fit->last + 1 + NEAR_POINTS};
    clues->before_lead = known_before > 0 ? td_before_lead(fit) + LEAST : unknown;
    clues->after_trail = known_after > 0
                             ? td_reals(mean_power(fit, after), coherent_power(fit, after)) + LEAST
                             : unknown;
    const td_f32x4 all_before = earlier.first < before.first
                                    ? td_reals(mean_power(fit, earlier), unknown) + LEAST
                                    : clues->before_lead;
    memcpy(clues->earlier, &all_before, sizeof clues->earlier);
    clues->start_skew = skew(fit, unit, fit->first - 1);
    clues->end_skew = skew(fit, unit, fit->last - 1);
    clues->known_before = 1 + td_max((float)known_before, 0);
    clues->known_after = 1 + td_clamp((float)known_after, 0, NEAR_POINTS);
}

/* Two notes are whole semitones apart, and two harmonics in a ratio of small numbers. The keys were
 * chosen to avoid the second, but 3, 7, 0 and B have the first. */
static void examine_interval(td_envelope_clues *clues, const td_fit *fit)
{
    const float least = 0.002f, interval = fit->hz[TD_HIGH] / fit->hz[TD_LOW];
    const td_f32x4 semitones = td_dbs(td_all(interval)) * (12 / 3.0103f),
                   off = semitones - td_rounded(semitones);
    const td_f32x4 harmonics = interval * (td_f32x4){2, 3, 4, 5};
    /* Likewise in semitones, of which 17.3 make a factor of e. */
    const td_f32x4 off_ratio = 17.3f * (1 - td_rounded(harmonics) / harmonics);
    clues->untempered = off[0] * off[0] + least;
    clues->inharmonic = least - td_largest(-off_ratio * off_ratio);
}

void td_note_errors(td_envelope_clues *clues, td_pair error_pct)
{
    const float least = 0.01f; /* a crystal's divider is seldom closer than 0.1% */
    const float low = error_pct[TD_LOW], high = error_pct[TD_HIGH];
    clues->error[0] = low * low + least;
    clues->error[1] = high * high + least;
    clues->error_spread = (low - high) * (low - high) + 2 * least;
}

void td_examine_envelope(td_envelope_clues *clues, const td_fit *fit, int open_steps)
{
    const td_pair per_mean = td_conjugate(fit->mean) / td_power(fit->mean);
    td_pair unit[TD_MAX_POINTS];
    for (int k = fit->first ? fit->first - 1 : 0; k <= fit->last && k < fit->points; k++)
        unit[k] = td_times(fit->envelope[k], per_mean);
    const td_pair power = td_fit_power(fit);
    clues->length = td_fit_ms(fit) / TD_STEP_MS;
    clues->twist = power[TD_HIGH] / power[TD_LOW];
    clues->overshoot = fit->overshoot;
    td_note_errors(clues, fit->error_pct);
    clues->open_steps = (float)(1 + open_steps);
    examine_interval(clues, fit);
    examine_steadiness(clues, fit, unit);
    examine_edges(clues, fit, unit);
}
