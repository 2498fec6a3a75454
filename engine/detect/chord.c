#include "detect/chord.h"

/* Against the key's stronger tone. Clipping makes steady tones too, but 9.5 dB down at the most. */
#define LOUDEST_DB (-7.0f)
#define FAINTEST_SHARE 0.03f /* -15 dB */

/* A machine's tone drifts less than this, even with neighbours leaking in. A voice's seldom does.
 */
#define STEADY_DB (-24.0f)

enum {
    FIRST_BIN = 64,                /* 500 Hz: dial tone, CTCSS and hum are steady, and lie below */
    LINES = 6,                     /* that are tried, as some of a chord's beat with each other */
    FEWEST_SAMPLES = 4 * TD_SLICE, /* for the three points that show a bend */
};

typedef struct lines {
    int count;
    int bin[LINES + 1]; /* the strongest first */
} lines;

static lines find_lines(const float *power, float least)
{
    lines found = {0};
    for (int bin = FIRST_BIN; bin < TD_END_BIN - 1; bin++) {
        if (power[bin] < least || power[bin] <= power[bin - 1] || power[bin] < power[bin + 1])
            continue;
        int place = found.count;
        for (; place && power[found.bin[place - 1]] < power[bin]; place--)
            found.bin[place] = found.bin[place - 1];
        found.bin[place] = bin;
        found.count += found.count < LINES;
    }
    return found;
}

/* Probes for two frequencies, given as their turns in a sample. Returns their turns in a slice. */
static td_pair tune(td_probe probes[2], const td_tables *tables, td_pair turn)
{
    td_pair phasor = {1, 0, 1, 0}, in_a_slice = phasor;
    for (int n = 0; n < 2 * TD_SLICE; n++) {
        in_a_slice = n == TD_SLICE ? phasor : in_a_slice;
        const td_pair tap = phasor * tables->probe_window[n];
        for (int i = 0; i < 2; i++) {
            probes[i].re[n] = (int16_t)tap[2 * i];
            probes[i].im[n] = (int16_t)tap[2 * i + 1];
        }
        phasor = td_times(phasor, turn);
    }
    return in_a_slice;
}

/* For two lines at once: the power of their swell and bend, over that of their mean. */
static td_pair drifts(const td_evidence *evidence, const td_tables *tables, int one, int other)
{
    const td_pair bins = td_both((float)one, (float)other) + 0.5f;
    td_probe probes[2];
    const td_pair turn = tune(probes, tables, td_phasor(bins * (2 * TD_PI / TD_SPECTRUM)));
    td_pair envelope[TD_MAX_POINTS];
    const int points = evidence->rest.count / TD_SLICE - 1;
    tables->kernel->envelope(envelope, evidence->rest.samples, points, &probes[0], &probes[1]);

    /* Moments under a window that keeps near neighbours out, and the window's own. */
    td_pair phasor = {1, 0, 1, 0}, mean = {0}, line = {0}, square = {0};
    float weights = 0, x2 = 0, x4 = 0;
    for (int k = 0; k < points; k++) {
        const float x = (float)(2 * k + 1 - points) / (float)(points + 1);
        const float weight = (1 - x * x) * (1 - x * x);
        const td_pair z = td_times(envelope[k], phasor) * weight;
        mean += z;
        line += z * x;
        square += z * (x * x);
        weights += weight;
        x2 += weight * x * x;
        x4 += weight * x * x * x * x;
        phasor = td_times(phasor, turn);
    }
    x2 /= weights;
    const float bend_x4 = x4 / weights - x2 * x2;
    const td_pair per_mean = td_conjugate(mean) / (td_power(mean) + 1e-9f);
    line = td_times(line, per_mean);
    /* A steady tone off its bin's middle gives an imaginary line, and a bend to go with it. */
    const td_pair swell = td_both(line[0], line[2]), offset = {line[1], 0, line[3], 0};
    const td_pair bend = td_times(square, per_mean) - (td_pair){x2, 0, x2, 0} +
                         offset * offset * (bend_x4 / (2 * x2 * x2));
    return swell * swell / x2 + td_power(bend) / bend_x4;
}

bool td_is_chord(const td_evidence *evidence, const td_tables *tables, const td_fit *fit)
{
    const int count = evidence->rest.count;
    /* The rest is measured against both tones, and would have both lines. */
    if (evidence->rest_db < LOUDEST_DB - 2 || count < FEWEST_SAMPLES)
        return false;
    td_spectrum rest;
    tables->kernel->spectrum(&rest, evidence->rest.samples, count, 0, &tables->spectrum);
    const td_pair peaks = td_fit_power(fit) * td_spectrum_gain(count);
    const float stronger = td_max(peaks[0], peaks[2]);
    const lines found = find_lines(rest.power, FAINTEST_SHARE * stronger);
    if (found.count < 2 || td_db(rest.power[found.bin[0]] / stronger) < LOUDEST_DB)
        return false;

    int steady = 0;
    for (int i = 0; i < found.count && steady < 2; i += 2) {
        const bool is_pair = i + 1 < found.count;
        const td_pair drift = drifts(evidence, tables, found.bin[i], found.bin[i + is_pair]);
        steady += (td_db(drift[0]) < STEADY_DB) + (is_pair && td_db(drift[2]) < STEADY_DB);
    }
    return steady >= 2;
}
