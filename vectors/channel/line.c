/* What a telephone line or a room adds to keys. */
#include <stdlib.h>

#include <liquid/liquid.h>

#include "apps/lib/base/report.h"
#include "vectors/cases/recipe.h"
#include "vectors/channel/random.h"

static double below_dbm0(const recipe *how)
{
    return how->tones.level_dbm0 - how->amount_db;
}

static double above_dbm0(const recipe *how)
{
    return how->tones.level_dbm0 + how->amount_db;
}

static double energy(const float *samples, size_t count)
{
    double sum = 0;
    for (size_t n = 0; n < count; n++)
        sum += samples[n] * samples[n];
    return sum;
}

void line_noise(clip *audio, const recipe *how)
{
    float *noise = must(calloc(audio->length, sizeof *noise));
    for (size_t n = 0; n < audio->length; n++)
        noise[n] = crealf(random_gaussian(&audio->random));
    firfilt_rrrf band = firfilt_rrrf_create_kaiser(63, 3000.0f / CLIP_RATE_HZ, 60, 0);
    firfilt_rrrf_execute_block(band, noise, audio->length, noise);
    firfilt_rrrf_destroy(band);
    const double rms = sqrt(energy(noise, audio->length) / audio->length);
    const double gain = dbm0_amplitude(below_dbm0(how)) * M_SQRT1_2 / rms;
    for (size_t n = 0; n < audio->length; n++)
        audio->samples[n] += gain * noise[n];
    free(noise);
}

void line_third_tone(clip *audio, const recipe *how)
{
    enum { DWELL = CLIP_RATE_HZ / 2 };
    for (size_t n = 0; n < audio->length; n += DWELL) {
        const double hz = 300 + 3100 * random_share(&audio->random);
        clip_add_sine(audio, n, n + DWELL, hz, below_dbm0(how));
    }
}

void line_dial_tone(clip *audio, const recipe *how)
{
    const double each_dbm0 = above_dbm0(how) - 10 * log10(2);
    clip_add_sine(audio, 0, audio->length, 350, each_dbm0);
    clip_add_sine(audio, 0, audio->length, 440, each_dbm0);
}

void line_echo(clip *audio, const recipe *how)
{
    enum { DELAY = CLIP_RATE_HZ * 20 / 1000 };
    const float gain = powf(10, -how->amount_db / 20);
    for (size_t n = audio->length; n-- > DELAY;)
        audio->samples[n] += gain * audio->samples[n - DELAY];
}

/* A rectifier's buzz: the harmonics fall by 12 dB an octave. */
void line_hum(clip *audio, const recipe *how)
{
    for (int k = 1; k <= 12; k++)
        clip_add_sine(audio, 0, audio->length, 50 * k, above_dbm0(how) - 40 * log10(k));
}

/* A small loudspeaker falls by 12 dB an octave below about 1.2 kHz. The room answers 5 ms later,
 * with noise that dies by 60 dB in a quarter of a second. */
void room_loudspeaker(clip *audio, const recipe *how)
{
    enum { FIRST = CLIP_RATE_HZ / 200, DECAY = CLIP_RATE_HZ / 4, TAPS = DECAY / 2 };
    float response[TAPS] = {0};
    for (size_t n = FIRST; n < TAPS; n++)
        response[n] = crealf(random_gaussian(&audio->random)) * powf(1000, -(float)n / DECAY);
    const float gain = pow(10, -how->amount_db / 20) / sqrt(energy(response, TAPS));
    liquid_vectorf_mulscalar(response, TAPS, gain, response);
    response[0] = 1;

    iirfilt_rrrf speaker =
        iirfilt_rrrf_create_prototype(LIQUID_IIRDES_BUTTER, LIQUID_IIRDES_HIGHPASS,
                                      LIQUID_IIRDES_SOS, 2, 1200.0f / CLIP_RATE_HZ, 0, 1, 60);
    firfilt_rrrf room = firfilt_rrrf_create(response, TAPS);
    /* The faintest of noise keeps the filters out of denormal numbers, which are slow. */
    for (size_t n = 0; n < audio->length; n++)
        audio->samples[n] += 1e-6 * random_share(&audio->random);
    iirfilt_rrrf_execute_block(speaker, audio->samples, audio->length, audio->samples);
    firfilt_rrrf_execute_block(room, audio->samples, audio->length, audio->samples);
    iirfilt_rrrf_destroy(speaker);
    firfilt_rrrf_destroy(room);
}
