/* Models that add a sound. Each one's first value is the reference level above that sound's. */
#include <stdlib.h>

#include "apps/lib/base/report.h"
#include "vectors/channel/dsp.h"
#include "vectors/channel/models.h"
#include "vectors/channel/random.h"

enum { VOICE_LOWEST_HZ = 300, VOICE_HIGHEST_HZ = 3400 };

static double wanted_dbm0(const stage *at)
{
    return at->reference_dbm0 - at->values[0];
}

/* Adds a signal as long as the audio, and frees it. */
static bool add_scaled(stage *at, float *signal, double gain)
{
    for (size_t n = 0; n < at->audio->length; n++)
        at->audio->samples[n] += (float)gain * signal[n];
    free(signal);
    return true;
}

/* The same, at just the wanted level. */
static bool add(stage *at, float *signal)
{
    const double power = dsp_power(signal, at->audio->length);
    return add_scaled(at, signal, power ? dbm0_rms(wanted_dbm0(at)) / sqrt(power) : 0);
}

bool model_noise(stage *at)
{
    enum { FILTER_REACH_MS = 4 }; /* the edge is 700 Hz wide */
    const clip *audio = at->audio;
    const double band = at->values[1] / audio->rate_hz;
    float *noise = dsp_noise(audio->length, at->random);
    if (band < 0.5)
        dsp_low_pass(noise, audio->length, band, clip_samples_in(audio, FILTER_REACH_MS));
    return add(at, noise);
}

bool model_brown_noise(stage *at)
{
    float *noise = dsp_noise(at->audio->length, at->random);
    dsp_emphasis(noise, at->audio->length, DSP_DE_EMPHASIS, at->values[1], at->audio->rate_hz);
    return add(at, noise);
}

/* The level glides from one Gaussian number of dB to the next. */
static void blow_in_gusts(stage *at, float *rumble, double deviation_db)
{
    enum { GUST_MS = 400 };
    const size_t gust = clip_samples_in(at->audio, GUST_MS), count = at->audio->length;
    float *levels = dsp_noise(count / gust + 2, at->random);
    for (size_t i = 0; i * gust < count; i++) {
        const double glide = dsp_gain(deviation_db * (levels[i + 1] - levels[i]) / (double)gust);
        double gain = dsp_gain(deviation_db * levels[i]);
        for (size_t n = i * gust; n < count && n < (i + 1) * gust; n++, gain *= glide)
            rumble[n] *= (float)gain;
    }
    free(levels);
}

bool model_wind(stage *at)
{
    clip *audio = at->audio;
    float *rumble = dsp_noise(audio->length, at->random);
    dsp_butterworth(rumble, audio->length, DSP_LOW_PASS, at->values[1] / audio->rate_hz, 2);
    blow_in_gusts(at, rumble, at->values[2]);
    add(at, rumble);
    for (size_t n = 0; n < audio->length; n++)
        audio->samples[n] = dsp_clamp(audio->samples[n], -1, 1);
    return true;
}

static bool add_tone(stage *at, size_t from, size_t count, double hz, double dbm0)
{
    if (2 * hz >= at->audio->rate_hz)
        return fail(at->error, "%s: audio at %u Hz cannot hold a tone of %g Hz", at->model->name,
                    at->audio->rate_hz, hz);
    dsp_add_sine(at->audio->samples + from, count, hz / at->audio->rate_hz, dbm0_amplitude(dbm0),
                 at->random);
    return true;
}

bool model_tone(stage *at)
{
    return add_tone(at, 0, at->audio->length, at->values[1], wanted_dbm0(at));
}

static double highest_hz(const clip *audio)
{
    return fmin(VOICE_HIGHEST_HZ, 0.46 * audio->rate_hz);
}

bool model_moving_tone(stage *at)
{
    const size_t dwell = at->audio->rate_hz / 2, count = at->audio->length;
    for (size_t n = 0; n < count; n += dwell)
        add_tone(at, n, count - n < dwell ? count - n : dwell,
                 random_between(at->random, VOICE_LOWEST_HZ, highest_hz(at->audio)),
                 wanted_dbm0(at));
    return true;
}

bool model_dial_tone(stage *at)
{
    const double first_hz = at->values[1], second_hz = at->values[2];
    const double each_dbm0 = wanted_dbm0(at) - (second_hz ? 10 * log10(2) : 0);
    return add_tone(at, 0, at->audio->length, first_hz, each_dbm0) &&
           (!second_hz || add_tone(at, 0, at->audio->length, second_hz, each_dbm0));
}

/* One period is made once, and then read round and round. */
bool model_harmonics(stage *at)
{
    enum { PERIOD = 4096 }; /* 48 points to the highest harmonic's cycle, or more */
    const double hz = at->values[1], slope_db = at->values[2];
    float *period = dsp_zeros(PERIOD + 1), *signal = dsp_zeros(at->audio->length);
    for (int k = 1; k * hz <= highest_hz(at->audio); k++)
        dsp_add_sine(period, PERIOD + 1, (double)k / PERIOD, dsp_gain(-slope_db * log2(k)),
                     at->random);
    const double step = PERIOD * hz / at->audio->rate_hz;
    double place = 0;
    for (size_t n = 0; n < at->audio->length; n++) {
        const int whole = (int)place;
        signal[n] = period[whole] + (float)(place - whole) * (period[whole + 1] - period[whole]);
        place += place + step < PERIOD ? step : step - PERIOD;
    }
    free(period);
    return add(at, signal);
}

static bool add_sound(stage *at, const sound *given)
{
    const clip *whole = given->audio;
    const double ratio = (double)whole->rate_hz / at->audio->rate_hz;
    const size_t count = (size_t)ceil((double)(at->audio->length + 1) * ratio);
    clip stretch = {.rate_hz = whole->rate_hz};
    float *samples = clip_extend(&stretch, count);
    size_t from = (size_t)(random_share(at->random) * (double)whole->length);
    for (size_t n = 0; n < count; n++, from = from + 1 < whole->length ? from + 1 : 0)
        samples[n] = whole->samples[from];
    clip_resample(&stretch, at->audio->rate_hz);
    return add_scaled(at, stretch.samples, dsp_gain(wanted_dbm0(at) - given->level_dbm0));
}

bool model_speech(stage *at)
{
    return add_sound(at, &at->inputs->speech);
}

bool model_music(stage *at)
{
    return add_sound(at, &at->inputs->music);
}
