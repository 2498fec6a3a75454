#include "vectors/channel/clip.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/list.h"
#include "vectors/channel/dsp.h"

/* ITU-T G.711: the level of a full-scale sine. */
static const double FULL_SCALE_DBM0 = 3.14;

void clip_free(clip *audio)
{
    free(audio->samples);
    free(audio->keys);
    *audio = (clip){.rate_hz = audio->rate_hz};
}

clip clip_copy(const clip *audio)
{
    clip copy = {.rate_hz = audio->rate_hz};
    if (audio->length)
        memcpy(clip_extend(&copy, audio->length), audio->samples, audio->length * sizeof(float));
    for (; copy.key_count < audio->key_count; copy.key_count++) {
        copy.keys = list_room(copy.keys, copy.key_count, sizeof *copy.keys);
        copy.keys[copy.key_count] = audio->keys[copy.key_count];
    }
    return copy;
}

float *clip_extend(clip *audio, size_t count)
{
    if (audio->length + count >= audio->capacity) {
        audio->capacity = audio->length + audio->length / 2 + count + 1;
        audio->samples = must(reallocarray(audio->samples, audio->capacity, sizeof(float)));
    }
    float *added = memset(audio->samples + audio->length, 0, count * sizeof(float));
    audio->length += count;
    return added;
}

size_t clip_samples_in(const clip *audio, double ms)
{
    return (size_t)llround(ms * audio->rate_hz / 1000);
}

void clip_resample(clip *audio, uint32_t rate_hz)
{
    if (rate_hz == audio->rate_hz)
        return;
    const double ratio = (double)rate_hz / audio->rate_hz;
    const size_t length = (size_t)llround((double)audio->length * ratio);
    float *samples = dsp_zeros(length);
    dsp_resample(audio->samples, audio->length, audio->rate_hz, samples, length, rate_hz, INFINITY);
    free(audio->samples);
    audio->samples = samples;
    audio->length = audio->capacity = length;
    audio->rate_hz = rate_hz;
    for (size_t i = 0; i < audio->key_count; i++) {
        audio->keys[i].start = (size_t)llround((double)audio->keys[i].start * ratio);
        audio->keys[i].end = (size_t)llround((double)audio->keys[i].end * ratio);
    }
}

int16_t *clip_pcm(const clip *audio)
{
    int16_t *pcm = must(calloc(audio->length + 1, sizeof *pcm));
    for (size_t n = 0; n < audio->length; n++)
        pcm[n] = (int16_t)lrintf(dsp_clamp(audio->samples[n] * 32768, INT16_MIN, INT16_MAX));
    return pcm;
}

char *clip_key_text(const clip *audio)
{
    char *text = must(calloc(audio->key_count + 1, 1));
    for (size_t i = 0; i < audio->key_count; i++)
        text[i] = audio->keys[i].key;
    return text;
}

double clip_active_dbm0(const clip *audio)
{
    enum { BLOCK_MS = 20, ROUNDS = 4 };
    const double pause_below = 0.01; /* -20 dB */
    const size_t block = clip_samples_in(audio, BLOCK_MS);
    const size_t blocks = (audio->length + block - 1) / block;
    float *powers = dsp_zeros(blocks);
    for (size_t i = 0; i < blocks; i++) {
        const size_t left = audio->length - i * block;
        powers[i] = (float)dsp_power(audio->samples + i * block, left < block ? left : block);
    }
    /* A block that a key only partly fills would pull the mean down, so each counts by the share
     * that it and its neighbours show to be filled. */
    double active = 0;
    for (int round = 0; round < ROUNDS; round++) {
        double sum = 0, filled = 0;
        for (size_t i = 0; i < blocks; i++) {
            if (powers[i] <= pause_below * active)
                continue;
            const float before = i ? powers[i - 1] : 0, after = i + 1 < blocks ? powers[i + 1] : 0;
            const bool edge = fminf(before, after) <= pause_below * active;
            sum += powers[i];
            filled += edge ? powers[i] / fmaxf(powers[i], fmaxf(before, after)) : 1;
        }
        active = filled ? sum / filled : 0;
    }
    free(powers);
    return 10 * log10(2 * active) + FULL_SCALE_DBM0;
}

double dbm0_amplitude(double dbm0)
{
    return dsp_gain(dbm0 - FULL_SCALE_DBM0);
}

double dbm0_rms(double dbm0)
{
    return dbm0_amplitude(dbm0) * M_SQRT1_2;
}
