/* Test audio, made from first principles so that it shares no fault with the generator. */
#ifndef TESTS_DETECT_SCENE_H
#define TESTS_DETECT_SCENE_H

#include <stdlib.h>
#include <string.h>

#include "support/random.h"

#define ALL_KEYS "123A456B789C*0#D"

typedef struct scene {
    uint32_t rate_hz;
    size_t count;
    float *samples; /* full scale is 1 */
} scene;

typedef struct press {
    char key;
    double start_ms, ms, dbm0; /* the level is the low tone's */
    double twist_db, low_error_pct, high_error_pct;
} press;

static inline size_t scene_at(const scene *self, double ms)
{
    const size_t sample = (size_t)lround(ms * self->rate_hz / 1000);
    return sample < self->count ? sample : self->count;
}

/* Silence. End with free(scene.samples). */
static inline scene scene_of(double ms, uint32_t rate_hz)
{
    const size_t count = (size_t)lround(ms * rate_hz / 1000);
    return (scene){rate_hz, count, calloc(count, sizeof(float))};
}

/* G.711: a full-scale sine is +3.14 dBm0. */
static inline double amplitude_of(double dbm0)
{
    return pow(10, (dbm0 - 3.14) / 20);
}

static inline void add_tone(scene *to, double hz, double dbm0, double start_ms, double ms)
{
    const double amplitude = amplitude_of(dbm0);
    for (size_t n = scene_at(to, start_ms); n < scene_at(to, start_ms + ms); n++)
        to->samples[n] += (float)(amplitude * sin(2 * M_PI * hz * (double)n / to->rate_hz + hz));
}

static inline double low_hz_of(press key)
{
    static const double rows[] = {697, 770, 852, 941};
    return rows[(strchr(ALL_KEYS, key.key) - ALL_KEYS) / 4] * (1 + key.low_error_pct / 100);
}

static inline double high_hz_of(press key)
{
    static const double columns[] = {1209, 1336, 1477, 1633};
    return columns[(strchr(ALL_KEYS, key.key) - ALL_KEYS) % 4] * (1 + key.high_error_pct / 100);
}

static inline void add_press(scene *to, press key)
{
    add_tone(to, low_hz_of(key), key.dbm0, key.start_ms, key.ms);
    add_tone(to, high_hz_of(key), key.dbm0 + key.twist_db, key.start_ms, key.ms);
}

/* Each of `keys` in turn, pressed like the first. */
static inline void add_keys(scene *to, const char *keys, press like, double pause_ms)
{
    for (; *keys; keys++) {
        like.key = *keys;
        add_press(to, like);
        like.start_ms += like.ms + pause_ms;
    }
}

/* White, with the power of a sine of that level. */
static inline void add_noise(scene *to, double dbm0, uint64_t *seed)
{
    const double rms = amplitude_of(dbm0) / sqrt(2);
    for (size_t n = 0; n < to->count; n++)
        to->samples[n] += (float)(rms * random_normal(seed));
}

/* A held vowel: the harmonics of a gliding pitch, with a formant on each of two frequencies. */
static inline void add_vowel(scene *to, double pitch_hz, double glide_pct, const double formants[2],
                             double start_ms, double ms)
{
    const size_t first = scene_at(to, start_ms), count = scene_at(to, start_ms + ms) - first;
    for (int harmonic = 1; harmonic * pitch_hz < 3400; harmonic++) {
        const double hz = harmonic * pitch_hz;
        const double gain = 1 / hypot(1, (hz - formants[0]) / 45) + /* 90 Hz wide, as in speech */
                            1 / hypot(1, (hz - formants[1]) / 45);
        double phase = harmonic * harmonic;
        for (size_t n = 0; n < count; n++) {
            const double along = (double)n / (double)count;
            phase += 2 * M_PI * hz * (1 + glide_pct / 100 * (along - 0.5)) / to->rate_hz;
            to->samples[first + n] += (float)(0.1 * gain * sqrt(sin(M_PI * along)) * sin(phase));
        }
    }
}

/* Keys, near-keys and vowels at random over noise, to take the detector down all its paths. */
static inline scene scene_of_anything(double ms, uint32_t rate_hz, uint64_t *seed)
{
    scene all = scene_of(ms, rate_hz);
    for (double at = 20; at < ms;) {
        press key = {.key = ALL_KEYS[random_below(seed, 16)], .start_ms = at};
        key.ms = random_between(seed, 15, 200);
        key.dbm0 = random_between(seed, -35, -10);
        key.twist_db = 4 * random_normal(seed);
        key.low_error_pct = 1.2 * random_normal(seed);
        key.high_error_pct = 1.2 * random_normal(seed);
        if (random_below(seed, 5))
            add_press(&all, key);
        else
            add_vowel(&all, random_between(seed, 90, 300), 3,
                      (double[]){low_hz_of(key), high_hz_of(key)}, at, key.ms);
        at += key.ms + random_between(seed, 5, 120);
    }
    add_noise(&all, random_between(seed, -60, -25), seed);
    return all;
}

#endif
