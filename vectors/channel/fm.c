/* A narrow FM link on a 12.5 kHz channel, in complex baseband:
 *
 *   pre-emphasis, limiter, CTCSS, modulator -> fading, noise
 *     -> channel filter, discriminator, de-emphasis, audio filter, squelch */
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "vectors/cases/recipe.h"
#include "vectors/channel/random.h"

#include <liquid/liquid.h>

enum {
    OVERSAMPLING = 3,
    RATE_HZ = OVERSAMPLING * CLIP_RATE_HZ,
    BANDWIDTH_HZ = 11000, /* Carson's rule, for the deviation below and audio up to 3 kHz */
    AUDIO_HZ = 3400,
    MAX_DEVIATION_HZ = 2500,
    /* Two tones at the recipe's level reach 60% of that, the usual setting for keys. */
    TONE_DEVIATION_HZ = 750,
    FILTER_DELAY = 6, /* of each of the three filters, in samples of the clip */
    TAPS = 2 * FILTER_DELAY * OVERSAMPLING + 1,
    SQUELCH_TAIL = RATE_HZ * 60 / 1000, /* the burst of noise before a squelch closes */
};

/* Emphasis is 6 dB an octave with a time constant of 750 us, and leaves 1 kHz as it is. */
static void emphasise(float *x, size_t count, bool undo)
{
    const float pole = exp(-1 / (750e-6 * RATE_HZ));
    const float gain = 1 / cabs(1 - pole * cexp(-2 * M_PI * I * 1000 / RATE_HZ));
    float slope[] = {gain, -gain * pole}, flat[] = {1, 0};
    iirfilt_rrrf filter = iirfilt_rrrf_create(undo ? flat : slope, 2, undo ? slope : flat, 2);
    iirfilt_rrrf_execute_block(filter, x, count, x);
    iirfilt_rrrf_destroy(filter);
}

/* `x` goes in as audio and is left as the deviation, in cycles a sample. */
static void transmit(const radio *link, float *x, size_t count, float hz_per_unit,
                     float complex *air)
{
    if (!link->no_preemphasis)
        emphasise(x, count, false);
    const float gain = hz_per_unit * powf(10, link->overdrive_db / 20);
    for (size_t n = 0; n < count; n++) {
        float hz = fmaxf(-MAX_DEVIATION_HZ, fminf(MAX_DEVIATION_HZ, gain * x[n]));
        if (link->ctcss_hz)
            hz += link->ctcss_hz * sin(2 * M_PI * 123.0 * n / RATE_HZ); /* a common tone */
        x[n] = hz / RATE_HZ;
    }
    freqmod modulator = freqmod_create(1);
    freqmod_modulate_block(modulator, x, count, air);
    freqmod_destroy(modulator);
}

/* Clarke's model: equal paths from random directions, each with its Doppler shift. */
static void fade(float complex *air, size_t count, double doppler_hz, uint64_t *random)
{
    enum { PATHS = 12, HOLD = 4 };
    double complex paths[PATHS], turns[PATHS];
    for (int i = 0; i < PATHS; i++) {
        const double hz = doppler_hz * cos(M_PI * (i + random_share(random)) / PATHS);
        paths[i] = cexp(2 * M_PI * I * random_share(random)) / sqrt(PATHS);
        turns[i] = cexp(2 * M_PI * I * hz * HOLD / RATE_HZ);
    }
    float complex gain = 0;
    for (size_t n = 0; n < count; n++) {
        if (n % HOLD == 0) {
            gain = 0;
            for (int i = 0; i < PATHS; i++)
                gain += paths[i] *= turns[i];
        }
        air[n] *= gain;
    }
}

/* Zeroes all but the overs: each from `before` samples ahead of its key to `after` past it. */
static void keep_overs(const clip *audio, void *signal, size_t sample_size, long before, long after)
{
    const size_t count = audio->length * OVERSAMPLING;
    size_t from = 0;
    for (size_t i = 0; from < count; i++) {
        const size_t to = audio->keys[i] ? audio->starts[i] * OVERSAMPLING - before : count;
        if (to > from)
            memset((char *)signal + from * sample_size, 0, (to - from) * sample_size);
        from = audio->keys[i] ? audio->ends[i] * OVERSAMPLING + after : count;
    }
}

static void propagate(clip *audio, const radio *link, float complex *air, size_t count)
{
    if (link->doppler_hz)
        fade(air, count, link->doppler_hz, &audio->random);
    /* The noise is what stays the same, so that no carrier at all is -INFINITY. */
    const float carrier = powf(10, link->carrier_db / 20);
    const float noise = sqrtf((float)RATE_HZ / BANDWIDTH_HZ);
    for (size_t n = 0; n < count; n++)
        air[n] = carrier * air[n] + noise * random_gaussian(&audio->random);
}

static void receive(const radio *link, float complex *air, size_t count, float hz_per_unit,
                    float *x)
{
    firfilt_crcf channel = firfilt_crcf_create_kaiser(TAPS, 0.5f * BANDWIDTH_HZ / RATE_HZ, 60, 0);
    firfilt_crcf_execute_block(channel, air, count, air);
    firfilt_crcf_destroy(channel);
    freqdem discriminator = freqdem_create(hz_per_unit / RATE_HZ);
    freqdem_demodulate_block(discriminator, air, count, x);
    freqdem_destroy(discriminator);
    if (!link->no_deemphasis)
        emphasise(x, count, true);
}

void fm_link(clip *audio, const recipe *how)
{
    const radio *link = &how->radio;
    const size_t count = audio->length * OVERSAMPLING;
    const float hz_per_unit = TONE_DEVIATION_HZ / dbm0_amplitude(how->tones.level_dbm0);
    const long lead = lround(link->squelch_ms * RATE_HZ / 1000), delay = TAPS / 2;
    float *x = must(calloc(count, sizeof *x));
    float complex *air = must(calloc(count, sizeof *air));

    firinterp_rrrf up = firinterp_rrrf_create_kaiser(OVERSAMPLING, FILTER_DELAY, 60);
    firinterp_rrrf_execute_block(up, audio->samples, audio->length, x);
    firinterp_rrrf_destroy(up);

    transmit(link, x, count, hz_per_unit, air);
    if (link->keyed)
        keep_overs(audio, air, sizeof *air, lead - delay, lead + delay);
    propagate(audio, link, air, count);
    receive(link, air, count, hz_per_unit, x);
    if (link->keyed)
        keep_overs(audio, x, sizeof *x, lead - 2 * delay, lead + 2 * delay + SQUELCH_TAIL);

    float taps[TAPS];
    liquid_firdes_kaiser(TAPS, (float)AUDIO_HZ / RATE_HZ, 60, 0, taps);
    firdecim_rrrf down = firdecim_rrrf_create(OVERSAMPLING, taps, TAPS);
    firdecim_rrrf_set_scale(down, powf(10, link->volume_db / 20) * 2 * AUDIO_HZ / RATE_HZ);
    firdecim_rrrf_execute_block(down, x, audio->length, audio->samples);
    firdecim_rrrf_destroy(down);
    free(air);
    free(x);
}
