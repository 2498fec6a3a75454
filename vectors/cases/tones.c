#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "vectors/cases/recipe.h"
#include "vectors/channel/random.h"

/* ITU-T Q.23. */
static const char keypad[] = "123A456B789C*0#D";
static const double rows_hz[] = {697, 770, 852, 941}, columns_hz[] = {1209, 1336, 1477, 1633};

enum { SILENCE_MS = 200, JITTER_MS = 15 };

static size_t samples_in(double ms)
{
    return (size_t)lround(ms * CLIP_RATE_HZ / 1000);
}

double dbm0_amplitude(double dbm0)
{
    return pow(10, (dbm0 - 3.14) / 20); /* G.711: a full-scale sine is +3.14 dBm0 */
}

void clip_add_sine(clip *audio, size_t from, size_t to, double hz, double dbm0)
{
    const double complex turn = cexp(2 * M_PI * I * hz / CLIP_RATE_HZ);
    double complex z = dbm0_amplitude(dbm0) * cexp(2 * M_PI * I * random_share(&audio->random));
    for (size_t n = from; n < to && n < audio->length; n++, z *= turn)
        audio->samples[n] += creal(z);
}

/* Chooses the keys and their places, and returns the length of it all. */
static size_t lay_out(clip *audio, const tones *how)
{
    const size_t on = samples_in(how->cycle_ms ? how->cycle_ms / 2 : how->on_ms + how->break_ms);
    const size_t off = how->cycle_ms ? samples_in(how->cycle_ms) - on : samples_in(how->off_ms);
    size_t count = 0, now = samples_in(SILENCE_MS);
    for (unsigned round = 0; round < how->rounds; round++) {
        char left[sizeof keypad];
        size_t remaining = strnlen(how->keys, sizeof left);
        memcpy(left, how->keys, remaining);
        while (remaining) {
            char *pick = &left[(size_t)(random_share(&audio->random) * remaining)];
            now += samples_in(JITTER_MS * random_share(&audio->random));
            for (unsigned i = 0; i <= how->repeats && count < CLIP_MAX_KEYS; i++, count++) {
                audio->keys[count] = *pick;
                audio->starts[count] = now;
                audio->ends[count] = now + on;
                now += on + off;
            }
            *pick = left[--remaining];
        }
    }
    return now + samples_in(SILENCE_MS + how->extra_silence_ms);
}

static void sound_key(clip *audio, const tones *how, size_t index)
{
    static const int signs[8][2] = {{1, 1}, {-1, -1}, {1, -1}, {-1, 1},
                                    {1, 0}, {-1, 0},  {0, 1},  {0, -1}};
    const int *sign = signs[index / (strlen(how->keys) * (how->repeats + 1)) % 8];
    const double low_pct = how->low_error_pct + sign[0] * how->error_pct;
    const double high_pct = how->high_error_pct + sign[1] * how->error_pct;
    const size_t place = strchr(keypad, audio->keys[index]) - keypad;
    const size_t start = audio->starts[index], end = audio->ends[index];
    clip_add_sine(audio, start, end, rows_hz[place / 4] * (1 + low_pct / 100),
                  how->level_dbm0 - fmax(how->twist_db, 0));
    clip_add_sine(audio, start, end, columns_hz[place % 4] * (1 + high_pct / 100),
                  how->level_dbm0 + fmin(how->twist_db, 0));

    /* A break falls in the middle half of its key, and the tones run on behind it. */
    const size_t gap = samples_in(how->on_ms * (0.25 + random_share(&audio->random) / 2));
    if (how->break_ms)
        memset(audio->samples + start + gap, 0, samples_in(how->break_ms) * sizeof(float));
}

void clip_make(clip *audio, const recipe *how, uint64_t seed)
{
    *audio = (clip){.random = seed};
    audio->length = lay_out(audio, &how->tones);
    audio->samples = must(calloc(audio->length, sizeof(float)));
    for (size_t i = 0; audio->keys[i]; i++)
        sound_key(audio, &how->tones, i);
    if (how->channel)
        how->channel(audio, how);
}

void clip_free(clip *audio)
{
    free(audio->samples);
}

int16_t *clip_pcm(const clip *audio)
{
    int16_t *pcm = must(calloc(audio->length, sizeof *pcm));
    for (size_t n = 0; n < audio->length; n++) {
        const float x = audio->samples[n] * 32768;
        pcm[n] = (int16_t)lrintf(x > INT16_MAX ? INT16_MAX : x < INT16_MIN ? INT16_MIN : x);
    }
    return pcm;
}
