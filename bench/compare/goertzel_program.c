/* The textbook DTMF decoder, as a baseline for `./run compare`: Goertzel filters, the strongest row
 * and column, checks of level, twist and frequency, and a debounce. Its limits are set to pass
 * Q.24's AT&T column. Nothing in it tells a key from a voice, and Q.24's cases do not show that. */
#include <math.h>
#include <sndfile.h>
#include <stdio.h>
#include <string.h>

enum {
    RATE_HZ = 8000,
    WINDOW = 205, /* the classic length, whose bins lie near the eight tones */
    HOP = 40,
    HITS_TO_BEGIN = 9,
    MISSES_TO_END = 4,
    TONES = 8,
    PROBES = 3 * TONES, /* each tone, and 5% below and above it */
};

static const float tones_hz[TONES] = {697, 770, 852, 941, 1209, 1336, 1477, 1633};
static const float MIN_LEVEL_DBM0 = -42, MAX_LOW_TWIST_DB = 12, MAX_HIGH_TWIST_DB = 8;
static const float MIN_LEAD_DB = 6; /* of a tone over the others of its group */

static void measure(const float *window, const float *coefficients, float *levels_dbm0)
{
    float s1[PROBES] = {0}, s2[PROBES] = {0};
    for (int n = 0; n < WINDOW; n++)
        for (int i = 0; i < PROBES; i++) {
            const float s0 = window[n] - s2[i] + coefficients[i] * s1[i];
            s2[i] = s1[i];
            s1[i] = s0;
        }
    for (int i = 0; i < PROBES; i++) {
        const float power = s1[i] * s1[i] + s2[i] * s2[i] - coefficients[i] * s1[i] * s2[i];
        levels_dbm0[i] = 10 * log10f(4 * power / (WINDOW * WINDOW) + 1e-20f) + 3.14f;
    }
}

/* The group's one good tone, or -1. A tone is within 2.5% if it beats the probes beside it. */
static int best_of_group(const float *levels)
{
    int best = 0;
    for (int i = 1; i < 4; i++)
        best = levels[i] > levels[best] ? i : best;
    for (int i = 0; i < 4; i++)
        if (i != best && levels[i] > levels[best] - MIN_LEAD_DB)
            return -1;
    const float beside = fmaxf(levels[TONES + best], levels[2 * TONES + best]);
    return levels[best] >= MIN_LEVEL_DBM0 && levels[best] > beside ? best : -1;
}

static int key_in(const float *levels)
{
    const int row = best_of_group(levels), column = best_of_group(levels + 4);
    if (row < 0 || column < 0)
        return 0;
    const float twist_db = levels[4 + column] - levels[row];
    return twist_db >= -MAX_LOW_TWIST_DB && twist_db <= MAX_HIGH_TWIST_DB
               ? "123A456B789C*0#D"[4 * row + column]
               : 0;
}

int main(int argc, char **argv)
{
    SF_INFO format = {0};
    SNDFILE *input = argc == 2 ? sf_open(argv[1], SFM_READ, &format) : NULL;
    if (!input || format.channels != 1 || format.samplerate != RATE_HZ) {
        fprintf(stderr, "%s: give one mono file at 8 kHz\n", argv[0]);
        return 2;
    }
    float coefficients[PROBES], levels[PROBES], samples[WINDOW + 100 * HOP] = {0};
    for (int i = 0; i < PROBES; i++) {
        const float hz = tones_hz[i % TONES] * (const float[]){1, 0.95f, 1.05f}[i / TONES];
        coefficients[i] = 2 * cosf(2 * (float)M_PI * hz / RATE_HZ);
    }
    int candidate = 0, down = 0, hits = 0, misses = 0;
    for (sf_count_t count; (count = sf_readf_float(input, samples + WINDOW, 100 * HOP)) > 0;) {
        for (sf_count_t at = HOP; at <= count; at += HOP) {
            measure(samples + at, coefficients, levels);
            const int key = key_in(levels);
            hits = key == candidate ? hits + 1 : 1;
            candidate = key;
            misses = key == down ? 0 : misses + 1;
            if (misses >= MISSES_TO_END)
                down = 0;
            if (key && !down && hits >= HITS_TO_BEGIN)
                putchar(down = key);
        }
        memmove(samples, samples + count, WINDOW * sizeof *samples);
    }
    sf_close(input);
    return puts("") < 0;
}
