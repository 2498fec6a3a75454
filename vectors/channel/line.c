/* Models that change the signal itself: levels, filters, echoes, lost packets and speed. */
#include <stdlib.h>
#include <string.h>

#include "vectors/channel/dsp.h"
#include "vectors/channel/models.h"
#include "vectors/channel/random.h"

bool model_gain(stage *at)
{
    dsp_scale(at->audio->samples, at->audio->length, dsp_gain(at->values[0]));
    at->reference_dbm0 += at->values[0];
    return true;
}

bool model_dc(stage *at)
{
    for (size_t n = 0; n < at->audio->length; n++)
        at->audio->samples[n] += (float)(at->values[0] / 100);
    return true;
}

bool model_clip(stage *at)
{
    float *x = at->audio->samples, peak = 0;
    for (size_t n = 0; n < at->audio->length; n++)
        peak = fabsf(x[n]) > peak ? fabsf(x[n]) : peak;
    const double limit = peak * dsp_gain(-at->values[0]), bias = at->values[1] / 100;
    for (size_t n = 0; n < at->audio->length; n++)
        x[n] = dsp_clamp(x[n], (float)(-limit * (1 + bias)), (float)(limit * (1 - bias)));
    return true;
}

static bool emphasise(clip *audio, dsp_slope slope, double time_us)
{
    dsp_emphasis(audio->samples, audio->length, slope, 1e6 / (2 * M_PI * time_us), audio->rate_hz);
    return true;
}

bool model_preemphasis(stage *at)
{
    return emphasise(at->audio, DSP_PRE_EMPHASIS, at->values[0]);
}

bool model_deemphasis(stage *at)
{
    return emphasise(at->audio, DSP_DE_EMPHASIS, at->values[0]);
}

/* The limiter is tanh. With a drive of 0 dB, it levels off at the reference level's RMS. */
bool model_transmitter(stage *at)
{
    emphasise(at->audio, DSP_PRE_EMPHASIS, LAND_MOBILE_EMPHASIS_US);
    const float limit = (float)dbm0_rms(at->reference_dbm0 - at->values[0]);
    float *x = at->audio->samples;
    for (size_t n = 0; n < at->audio->length; n++)
        x[n] = limit * (1 - 2 / (1 + expf(2 * dsp_clamp(x[n] / limit, -20, 20))));
    return true;
}

static bool filter(stage *at, dsp_pass pass)
{
    dsp_butterworth(at->audio->samples, at->audio->length, pass, at->values[0] / at->audio->rate_hz,
                    (int)lround(at->values[1]));
    return true;
}

bool model_high_pass(stage *at)
{
    return filter(at, DSP_HIGH_PASS);
}

bool model_low_pass(stage *at)
{
    return filter(at, DSP_LOW_PASS);
}

bool model_echo(stage *at)
{
    const float gain = (float)dsp_gain(-at->values[0]);
    const size_t delay = clip_samples_in(at->audio, at->values[1]);
    for (size_t n = at->audio->length; n-- > delay;)
        at->audio->samples[n] += gain * at->audio->samples[n - delay];
    return true;
}

/* Polack's model: after the direct sound, Gaussian noise that dies by 60 dB in the RT60. */
bool model_room(stage *at)
{
    enum { FIRST_REFLECTION_MS = 4 }; /* a wall or a table 70 cm away */
    const size_t first = clip_samples_in(at->audio, FIRST_REFLECTION_MS);
    const size_t tail = clip_samples_in(at->audio, at->values[1]), taps = first + tail;
    float *response = dsp_noise(taps, at->random);
    memset(response, 0, first * sizeof *response);
    const double decay = dsp_gain(-60 / (double)tail);
    double envelope = 1;
    for (size_t n = first; n < taps; n++, envelope *= decay)
        response[n] *= (float)envelope;
    const double energy = dsp_power(response, taps) * (double)taps;
    dsp_scale(response, taps, dsp_gain(-at->values[0]) / sqrt(energy));
    response[0] = 1;
    dsp_convolve(at->audio->samples, at->audio->length, response, taps);
    free(response);
    return true;
}

/* Gilbert's model: bursts of lost packets and runs of good ones, each of geometric length. A run
 * lasts at least `apart`, and the rest of it is shortened so that the share stays as it was asked.
 */
bool model_loss(stage *at)
{
    enum { SHARE, PACKET, BURST, APART };
    const double *value = at->values, share = value[SHARE] / 100;
    if (!share)
        return true;
    const size_t packet = clip_samples_in(at->audio, value[PACKET]), count = at->audio->length;
    const double shortest_run = fmax(1, ceil(value[APART] / value[PACKET]));
    const double mean_run = value[BURST] * (1 - share) / share;
    const double start_chance = 1 / fmax(1, mean_run - shortest_run + 1);
    double run = shortest_run;
    for (size_t n = 0; n < count; n += packet) {
        const double chance = !run ? 1 - 1 / value[BURST] : run < shortest_run ? 0 : start_chance;
        run = random_share(at->random) < chance ? 0 : run + 1;
        if (!run)
            memset(at->audio->samples + n, 0,
                   (count - n < packet ? count - n : packet) * sizeof(float));
    }
    return true;
}

/* The speed goes in steps of 0.01%. */
bool model_speed(stage *at)
{
    enum { STEPS = 10000 };
    const uint32_t rate_hz = at->audio->rate_hz;
    at->audio->rate_hz = (uint32_t)lround(STEPS * (1 + at->values[0] / 100));
    clip_resample(at->audio, STEPS);
    at->audio->rate_hz = rate_hz;
    return true;
}
