#include "detect/chord.h"

/* Against the key's stronger tone. Clipping makes steady tones too, but 9.5 dB down at the most. */
#define LOUDEST_DB (-7.0f)
#define FAINTEST_SHARE 0.03f /* -15 dB */

/* A machine's tone drifts less than this, even with neighbours leaking in. A voice's seldom does.
 */
#define STEADY_DB (-24.0f)

enum {
    FIRST_BIN = 64, /* 500 Hz: dial tone, CTCSS and hum are steady, and lie below */
    LINES = 6,      /* that are tried, as some of a chord's beat with each other */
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

/* For two lines at once: the power of their swell and bend, over that of their mean. */
static td_pair drifts(const int16_t *samples, int count, int one_bin, int other_bin)
{
    const td_pair bins = td_both((float)one_bin, (float)other_bin) + 0.5f;
    const td_pair turn = td_phasor(bins * (2 * TD_PI / TD_SPECTRUM));
    const float per_count = 1 / (float)count;
    /* Under this window, 1/7 is the mean of x squared, and 4/147 that of the parabola squared. */
    td_pair phasor = {1, 0, 1, 0}, mean = {0}, line = {0}, parabola = {0};
    for (int n = 0; n < count; n++) {
        const float x = (float)(2 * n + 1 - count) * per_count, root = 1 - x * x;
        const td_pair z = phasor * (root * root * (float)samples[n]);
        mean += z;
        line += z * x;
        parabola += z * (x * x - 1 / 7.f);
        phasor = td_times(phasor, turn);
    }
    const td_pair per_mean = td_conjugate(mean) / (td_power(mean) + 1);
    line = td_times(line, per_mean);
    /* A steady tone off its bin's middle gives an imaginary line, and a parabola to go with it. */
    const td_pair swell = td_both(line[0], line[2]), offset = {line[1], 0, line[3], 0};
    const td_pair bend = td_times(parabola, per_mean) + offset * offset * (2 / 3.f);
    return swell * swell * 7 + td_power(bend) * (147 / 4.f);
}

bool td_is_chord(const td_evidence *evidence, const td_tables *tables, const td_fit *fit)
{
    if (evidence->rest_db < LOUDEST_DB - 2) /* which is against both tones, and has both lines */
        return false;
    const int count = evidence->rest.count;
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
        const td_pair drift =
            drifts(evidence->rest.samples, count, found.bin[i], found.bin[i + is_pair]);
        steady += (td_db(drift[0]) < STEADY_DB) + (is_pair && td_db(drift[2]) < STEADY_DB);
    }
    return steady >= 2;
}
