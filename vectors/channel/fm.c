/* A narrow FM link, in complex baseband:
 *
 *   pre-emphasis, limiter, CTCSS, modulator -> fading, noise
 *     -> channel filter, discriminator, de-emphasis, squelch, audio filter
 *
 * The receiver's volume is set so that what was sent comes out at its own level. */
#include <complex.h>
#include <stdlib.h>

#include "apps/lib/base/report.h"
#include "vectors/channel/dsp.h"
#include "vectors/channel/models.h"
#include "vectors/channel/random.h"

enum { CNR, FADING, DRIVE, DEVIATION, CTCSS, PREEMPHASIS, DEEMPHASIS, SQUELCH }; /* its values */

enum {
    RATE_HZ = 24000,
    SPEECH_HZ = 3000, /* the highest that the channel is planned for, by Carson's rule */
    AUDIO_HZ = 3400,  /* the edge of the receiver's audio filter */
    CHANNEL_FILTER_REACH = 18,
    SQUELCH_TAIL_MS = 60, /* the burst of noise before a squelch closes */
};

/* The reference level's RMS deviation, of the full one. Two tones then reach 60% together, which is
 * the usual setting for keys. */
static const double USUAL_DEVIATION = 0.3;
static const double CTCSS_HZ = 123, EMPHASIS_HZ = 1e6 / (2 * M_PI * LAND_MOBILE_EMPHASIS_US);

typedef struct fm_link {
    const double *value;
    size_t count;
    double hz_per_unit; /* the deviation for a sample of 1 */
    float *audio, *re, *im;
    uint64_t *random;
} fm_link;

static void transmit(const fm_link *link)
{
    const double *value = link->value;
    if (value[PREEMPHASIS])
        dsp_emphasis(link->audio, link->count, DSP_PRE_EMPHASIS, EMPHASIS_HZ, RATE_HZ);
    const float gain = (float)(link->hz_per_unit * dsp_gain(value[DRIVE]));
    const float limit_hz = (float)value[DEVIATION];
    for (size_t n = 0; n < link->count; n++)
        link->audio[n] = dsp_clamp(gain * link->audio[n], -limit_hz, limit_hz);
    if (value[CTCSS])
        dsp_add_sine(link->audio, link->count, CTCSS_HZ / RATE_HZ, value[CTCSS], link->random);
    double phase = 0;
    for (size_t n = 0; n < link->count; n++) {
        phase += link->audio[n] * (2 * M_PI / RATE_HZ);
        phase += phase > M_PI ? -2 * M_PI : phase < -M_PI ? 2 * M_PI : 0;
        sincosf((float)phase, &link->im[n], &link->re[n]);
    }
}

/* Clarke's model: equal paths from random directions, each with its Doppler shift. Their sum moves
 * slowly, so it is taken once in a while and joined by straight lines. */
static void fade(const fm_link *link)
{
    enum { PATHS = 12, STRIDE = 8 };
    double complex paths[PATHS], turns[PATHS];
    for (int i = 0; i < PATHS; i++) {
        const double angle = M_PI * (i + random_share(link->random)) / PATHS;
        paths[i] = cexp(2 * M_PI * I * random_share(link->random)) / sqrt(PATHS);
        turns[i] = cexp(2 * M_PI * I * link->value[FADING] * cos(angle) * STRIDE / RATE_HZ);
    }
    double complex gain = 0, slope = 0;
    for (size_t n = 0; n < link->count; n++, gain += slope) {
        if (n % STRIDE == 0) {
            double complex next = 0;
            for (int i = 0; i < PATHS; i++)
                next += paths[i] *= turns[i];
            gain = n ? gain : next;
            slope = (next - gain) / STRIDE;
        }
        const double complex faded = gain * (link->re[n] + I * link->im[n]);
        link->re[n] = (float)creal(faded);
        link->im[n] = (float)cimag(faded);
    }
}

static void receive(const fm_link *link)
{
    const double bandwidth = 2 * (link->value[DEVIATION] + SPEECH_HZ) / RATE_HZ;
    const float sigma = (float)(dsp_gain(-link->value[CNR]) / sqrt(2 * bandwidth));
    float *re = link->re, *im = link->im;
    for (size_t n = 0; n < link->count; n++) {
        float noise[2];
        random_gaussians(link->random, noise);
        re[n] += sigma * noise[0];
        im[n] += sigma * noise[1];
    }
    dsp_low_pass(re, link->count, bandwidth / 2, CHANNEL_FILTER_REACH);
    dsp_low_pass(im, link->count, bandwidth / 2, CHANNEL_FILTER_REACH);
    const float volume = (float)(RATE_HZ / (2 * M_PI * link->hz_per_unit));
    link->audio[0] = 0;
    for (size_t n = 1; n < link->count; n++) /* the angle from one sample to the next */
        link->audio[n] = volume * atan2f(im[n] * re[n - 1] - re[n] * im[n - 1],
                                         re[n] * re[n - 1] + im[n] * im[n - 1]);
    if (link->value[DEEMPHASIS])
        dsp_emphasis(link->audio, link->count, DSP_DE_EMPHASIS, EMPHASIS_HZ, RATE_HZ);
}

/* Zeroes a signal of the link but for the overs. Each runs from `before_ms` ahead of a sound in the
 * audio that was sent to `after_ms` past it. */
static void keep_overs(const stage *at, float *signal, size_t count, double before_ms,
                       double after_ms)
{
    const clip *sent = at->audio;
    const double silence = dbm0_rms(at->reference_dbm0 - 60),
                 scale = (double)RATE_HZ / sent->rate_hz;
    const double before = before_ms * RATE_HZ / 1000 + scale,
                 after = after_ms * RATE_HZ / 1000 + scale;
    size_t n = 0;
    for (size_t i = 0; i <= sent->length; i++) {
        if (i < sent->length && fabsf(sent->samples[i]) <= silence)
            continue;
        const double place = i < sent->length ? (double)i * scale : INFINITY;
        for (; n < count && (double)n <= place + after; n++)
            if ((double)n < place - before)
                signal[n] = 0;
    }
}

bool model_fm(stage *at)
{
    clip *audio = at->audio;
    const double *value = at->values, lead_ms = value[SQUELCH];
    const size_t count = (size_t)ceil((double)audio->length * RATE_HZ / audio->rate_hz);
    const fm_link link = {
        .value = value,
        .count = count,
        .hz_per_unit = USUAL_DEVIATION * value[DEVIATION] / dbm0_rms(at->reference_dbm0),
        .audio = dsp_zeros(count),
        .re = dsp_zeros(count),
        .im = dsp_zeros(count),
        .random = at->random,
    };
    dsp_resample(audio->samples, audio->length, audio->rate_hz, link.audio, count, RATE_HZ,
                 AUDIO_HZ);
    transmit(&link);
    if (lead_ms >= 0) {
        keep_overs(at, link.re, count, lead_ms, lead_ms);
        keep_overs(at, link.im, count, lead_ms, lead_ms);
    }
    if (value[FADING])
        fade(&link);
    receive(&link);
    if (lead_ms >= 0)
        keep_overs(at, link.audio, count, lead_ms, lead_ms + SQUELCH_TAIL_MS);
    dsp_resample(link.audio, count, RATE_HZ, audio->samples, audio->length, audio->rate_hz,
                 AUDIO_HZ);
    free(link.im);
    free(link.re);
    free(link.audio);
    return true;
}
