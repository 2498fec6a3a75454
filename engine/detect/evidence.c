#include "detect/evidence.h"

/* Each clue is held to the range in which it says something, so that none outweighs all others. */

static float worse_db(td_pair share, float lowest, float highest)
{
    return td_clamp(td_db(td_max(share[0], share[2])), lowest, highest);
}

static td_pair mean_power(const td_fit *fit, int first, int last)
{
    td_pair sum = {0};
    for (int k = first; k < last; k++)
        sum += fit->envelope[k] * fit->envelope[k];
    return (sum + td_swapped(sum)) / (float)(last - first);
}

static void examine_steadiness(td_evidence *evidence, const td_fit *fit, td_pair per_power)
{
    const int trim = fit->last - fit->first >= 5;
    const int first = fit->first + trim, last = fit->last - trim;
    const float count = (float)(last - first), spread = (count * count - 1) / 12;
    /* The slow part is what a line and a parabola explain. */
    td_pair all = {0}, line = {0}, parabola = {0};
    float x = (1 - count) / 2;
    for (int k = first; k < last; k++, x++) {
        const td_pair off = fit->envelope[k] - fit->mean;
        all += off * off;
        line += off * x;
        parabola += off * (x * x - spread);
    }
    /* The mean and the frequency have used up one and a half of the points. */
    const td_pair wobble = (all + td_swapped(all)) * per_power / (count - 1.5f);
    const td_pair drift =
        (td_power(line) + td_power(parabola) * (15 / td_max(count * count - 4, 1))) * per_power /
        (count * count * spread);
    evidence->point_snr_db = -td_db((wobble[0] + wobble[2]) / 2);
    evidence->clue[TD_WOBBLE] = worse_db(wobble, -35, 9);
    evidence->clue[TD_DRIFT] = td_clamp(td_db(sqrtf(drift[0] * drift[2])), -35, 9);
}

/* The point next to each edge is left out: its window reaches into the tones. */
static void examine_edges(td_evidence *evidence, const td_fit *fit, td_pair per_power)
{
    enum { BEFORE_POINTS = 4, AFTER_POINTS = 3 };
    const int to = fit->first - 1, from = to > BEFORE_POINTS ? to - BEFORE_POINTS : 0;
    if (from < to) {
        td_pair sum = {0};
        for (int k = from; k < to; k++)
            sum += fit->envelope[k];
        evidence->clue[TD_BEFORE] = worse_db(mean_power(fit, from, to) * per_power, -30, 9);
        evidence->clue[TD_LEAD] = worse_db(td_power(sum / (float)(to - from)) * per_power, -30, 9);
    }
    const int after = fit->last + 1, known = fit->points - after;
    if (known >= 2) {
        const int end = after + (known < AFTER_POINTS ? known : AFTER_POINTS);
        evidence->clue[TD_AFTER] = worse_db(mean_power(fit, after, end) * per_power, -20, 0);
    }
}

void td_examine_envelope(td_evidence *evidence, const td_fit *fit)
{
    const td_pair per_power = 1 / td_power(fit->mean);
    examine_steadiness(evidence, fit, per_power);
    examine_edges(evidence, fit, per_power);
}

void td_take_out_tones(td_evidence *evidence, const td_kernel *kernel, const td_window *window,
                       const td_fit *fit)
{
    /* Keeps 2.5 ms clear of each edge, where a sender's ramp or a filter's ringing lies. */
    const int room = (int)fit->end - (int)fit->start - TD_SLICE;
    const int count = (int)td_clamp((float)room, TD_LANES, TD_SPECTRUM) / TD_LANES * TD_LANES;
    const int first = ((int)fit->start + (int)fit->end - count) / 2;

    const td_pair power = td_fit_power(fit), frequency = fit->hz / TD_RATE_HZ;
    /* The mean has the phase of point 0, whose middle is half a sample before TD_SLICE. */
    const td_pair phase =
        td_angles(fit->mean) / (2 * TD_PI) + frequency * ((float)(first - TD_SLICE) + 0.5f);
    const td_sinusoid tones[2] = {{sqrtf(power[0]) / 2, phase[0], frequency[0]},
                                  {sqrtf(power[2]) / 2, phase[2], frequency[2]}};
    int16_t *rest = evidence->rest.samples;
    kernel->subtract(rest, window->samples + first, count, tones);
    memset(rest + count, 0, sizeof *rest * 2 * TD_LANES);
    evidence->rest.count = count;
    evidence->rest.energy = td_max(kernel->correlate(rest, rest, count), 1);
    evidence->rest_db = td_db(8 * evidence->rest.energy / ((float)count * (power[0] + power[2])));
}

/* The rest's correlation with itself `lag` samples later, from -1 to 1. */
static float likeness(const td_evidence *evidence, const td_kernel *kernel, int lag)
{
    const int16_t *rest = evidence->rest.samples;
    const int overlap = evidence->rest.count - lag;
    if (overlap < TD_LANES)
        return 0;
    return kernel->correlate(rest, rest + lag, (overlap + TD_LANES - 1) / TD_LANES * TD_LANES) *
           (float)evidence->rest.count / ((float)overlap * evidence->rest.energy);
}

void td_examine_pitch(td_evidence *evidence, const td_kernel *kernel, const td_fit *fit)
{
    const float lowest_pitch_hz = 75, slack_hz = 12;
    /* As if differenced by x[n] - 7/8 x[n-1], or hum would repeat at every short lag. */
    const float own = 113 / 64.0f, neighbour = 7 / 8.0f;
    float best = 0;
    for (int low = 2; fit->hz[0] >= lowest_pitch_hz * (float)low; low++) {
        const float pitch_hz = fit->hz[0] / (float)low;
        const int high = (int)(fit->hz[2] / pitch_hz + 0.5f);
        if (fabsf(fit->hz[2] - (float)high * pitch_hz) > slack_hz)
            continue;
        const int lag = (int)(TD_RATE_HZ * (float)(low + high) / (fit->hz[0] + fit->hz[2]) + 0.5f);
        const float beside =
            likeness(evidence, kernel, lag - 1) + likeness(evidence, kernel, lag + 1);
        best = td_max(best, own * likeness(evidence, kernel, lag) - neighbour * beside);
    }
    if (best > 0)
        evidence->clue[TD_PITCH] =
            td_min(best / td_max(own - 2 * neighbour * likeness(evidence, kernel, 1), 0.01f), 1);
}

void td_examine_spectrum(td_evidence *evidence, const td_tables *tables, const td_fit *fit)
{
    /* De-emphasised noise is flattened first, or its low end would count as a third tone. */
    const float tilt = td_clamp(likeness(evidence, tables->kernel, 1), 0, 0.9f);
    td_spectrum rest;
    tables->kernel->spectrum(&rest, evidence->rest.samples, evidence->rest.count, tilt,
                             &tables->spectrum);
    const td_pair gain = 1 + tilt * tilt - 2 * tilt * td_phasor(fit->hz * (2 * TD_PI / TD_RATE_HZ));
    const td_pair peaks = td_fit_power(fit) * gain * td_spectrum_gain(evidence->rest.count);
    evidence->clue[TD_THIRD_TONE] =
        td_clamp(td_db(rest.peak / sqrtf(peaks[0] * peaks[2])), TD_LEAST_THIRD_TONE_DB, 20);
    evidence->clue[TD_PEAKINESS] =
        td_clamp(td_db(rest.mean) - 3.0103f * rest.mean_log2, TD_LEAST_PEAKINESS_DB, 6);
}
