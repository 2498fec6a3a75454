/* A tone's filter is its windowed cosine and sine over a step, less their projections on the
 * sounds that must not leak into it. That puts an exact null on each of those. As they leak in at
 * -18 dB or less to begin with, it costs under 0.3 dB of SNR, and no time. */
#include "detect/filters.h"

#include <math.h>

#include "common/elementary.h"

/* Cosines are even about the step's middle and sines odd, so half a step describes either. */
enum { HALF = TD_STEP / 2, MOST_NULLS = 10 };

/* Dial tone: 350 and 440 Hz in North America, 425 Hz in Europe. A plain window also needs nulls
 * against an offset, hum and wind; Hann's keeps those out by itself. */
static const double bank_nulls_hz[] = {0, 110, 220, 350, 425, 440};
static const double probe_nulls_hz[] = {350, 432};

typedef struct basis {
    const double *window;
    bool is_sine;
    int count;
    double vectors[MOST_NULLS][HALF]; /* orthonormal under the window */
} basis;

static void sample_wave(double *wave, double hz, bool is_sine)
{
    const double angle = 2 * M_PI * hz / TD_RATE_HZ, gain = 2 * td_cos(angle);
    /* Goertzel's resonator, outwards from half a sample before the middle. */
    double now = is_sine ? td_sin(angle / 2) : td_cos(angle / 2), before = is_sine ? -now : now;
    for (int n = HALF - 1; n >= 0; n--) {
        wave[n] = now;
        now = gain * now - before;
        before = wave[n];
    }
}

static double inner_product(const basis *self, const double *a, const double *b)
{
    double sum = 0;
    for (int n = 0; n < HALF; n++)
        sum += self->window[n] * a[n] * b[n];
    return sum;
}

static void remove_nulls(const basis *self, double *wave)
{
    for (int i = 0; i < self->count; i++) {
        const double along = inner_product(self, wave, self->vectors[i]);
        for (int n = 0; n < HALF; n++)
            wave[n] -= along * self->vectors[i][n];
    }
}

/* A step of Gram and Schmidt's method. */
static void add_null(basis *self, double hz)
{
    if (self->is_sine && hz == 0)
        return;
    double *wave = self->vectors[self->count];
    sample_wave(wave, hz, self->is_sine);
    remove_nulls(self, wave);
    const double size = td_pow(inner_product(self, wave, wave), 0.5);
    for (int n = 0; n < HALF; n++)
        wave[n] /= size;
    self->count++;
}

/* The first half of the taps, whose sum with the tone itself is `gain`. */
static void design(int16_t *taps, const basis *self, double hz, double gain)
{
    double tone[HALF], wave[HALF];
    sample_wave(tone, hz, self->is_sine);
    sample_wave(wave, hz, self->is_sine);
    remove_nulls(self, wave);
    const double scale = gain / inner_product(self, wave, tone);
    for (int n = 0; n < HALF; n++)
        taps[n] = (int16_t)td_nearest(scale * self->window[n] * wave[n]);
}

void td_design_bank(td_bank *bank, int first)
{
    double window[HALF];
    for (int n = 0; n < HALF; n++)
        window[n] = 1;
    for (int is_sine = 0; is_sine < 2; is_sine++) {
        basis nulls = {.window = window, .is_sine = is_sine};
        for (size_t i = 0; i < sizeof bank_nulls_hz / sizeof *bank_nulls_hz; i++)
            add_null(&nulls, bank_nulls_hz[i]);
        /* The other group's, as twist may make one of them far louder. */
        for (int tone = 0; tone < TD_GROUP_TONES; tone++)
            add_null(&nulls, td_tone_hz[TD_GROUP_TONES - first + tone]);

        for (int tone = 0; tone < TD_GROUP_TONES; tone++) {
            int16_t taps[HALF];
            design(taps, &nulls, td_tone_hz[first + tone], TD_BANK_ONE * HALF / 2.0);
            for (int n = 0; n < HALF; n++)
                bank->taps[tone][n / 8 * TD_LANES + 8 * is_sine + n % 8] = taps[n];
        }
    }
}

void td_design_probes(td_probe probes[TD_GROUP_TONES], int first)
{
    double window[HALF];
    sample_wave(window, (double)TD_RATE_HZ / TD_STEP, false);
    for (int n = 0; n < HALF; n++)
        window[n] = (1 + window[n]) / 2;
    for (int is_sine = 0; is_sine < 2; is_sine++) {
        basis nulls = {.window = window, .is_sine = is_sine};
        for (size_t i = 0; i < sizeof probe_nulls_hz / sizeof *probe_nulls_hz; i++)
            add_null(&nulls, probe_nulls_hz[i]);
        /* The other group's nearest tone; the rest lie beyond the window's first side lobes. */
        add_null(&nulls, td_tone_hz[first ? TD_GROUP_TONES - 1 : TD_GROUP_TONES]);
        for (int tone = 0; tone < TD_GROUP_TONES; tone++) {
            int16_t taps[HALF],
                (*rows)[TD_LANES] = is_sine ? probes[tone].sine : probes[tone].cosine;
            design(taps, &nulls, td_tone_hz[first + tone], TD_PROBE_ONE * HALF / 4.0);
            for (int n = 0; n < HALF; n++)
                rows[n / 8][n % 8] = rows[n / 8][8 + n % 8] = taps[n];
        }
    }
}
