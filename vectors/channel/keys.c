#include "vectors/channel/keys.h"

#include <string.h>

#include "apps/lib/base/list.h"
#include "vectors/channel/dsp.h"
#include "vectors/channel/random.h"

/* ITU-T Q.23. */
static const char keypad[] = "123A456B789C*0#D";
static const double rows_hz[] = {697, 770, 852, 941}, columns_hz[] = {1209, 1336, 1477, 1633};

double key_low_hz(char key)
{
    return rows_hz[(strchr(keypad, key) - keypad) / 4];
}

double key_high_hz(char key)
{
    return columns_hz[(strchr(keypad, key) - keypad) % 4];
}

double key_power_dbm0(const key_shape *shape)
{
    return shape->level_dbm0 + 10 * log10(1 + pow(10, -fabs(shape->twist_db) / 10));
}

/* It has its level in the middle, and drifts evenly in dB. */
static void add_tone(float *tones, size_t count, double frequency, double dbm0, double drift_db,
                     uint64_t *random)
{
    float *tone = dsp_zeros(count);
    dsp_add_sine(tone, count, frequency, dbm0_amplitude(dbm0), random);
    const double step = dsp_gain(drift_db / (double)count);
    double gain = dsp_gain(-drift_db / 2);
    for (size_t n = 0; n < count; n++, gain *= step)
        tones[n] += (float)(gain * tone[n]);
    free(tone);
}

/* The level against the steady one, `ms` into the key. */
static double contour_db(const key_shape *shape, double ms)
{
    double db = 0;
    if (ms < 2 * shape->overshoot_ms)
        db += shape->overshoot_db * fmin(1, 2 - ms / shape->overshoot_ms);
    if (ms < shape->swell_ms)
        db -= shape->swell_db * (1 - ms / shape->swell_ms);
    return db;
}

static void shape_level(float *tones, size_t count, const key_shape *shape, double ms_a_sample)
{
    for (size_t n = 0; n < count; n++) {
        const double ms = (double)n * ms_a_sample, db = contour_db(shape, ms);
        const double from_edge_ms = fmin(ms, (double)(count - n) * ms_a_sample);
        double gain = db ? dsp_gain(db) : 1;
        if (from_edge_ms < shape->ramp_ms)
            gain *= (1 - cos(M_PI * from_edge_ms / shape->ramp_ms)) / 2;
        tones[n] = (float)(tones[n] * gain + shape->dc_step);
    }
}

void clip_add_key(clip *audio, char key, const key_shape *shape, uint64_t *random)
{
    const size_t count = clip_samples_in(audio, shape->on_ms + shape->break_ms);
    audio->keys = list_room(audio->keys, audio->key_count, sizeof *audio->keys);
    audio->keys[audio->key_count++] = (sent_key){key, audio->length, audio->length + count};

    float *tones = clip_extend(audio, count + clip_samples_in(audio, shape->off_ms));
    const double low_hz = key_low_hz(key) * (1 + shape->low_error_pct / 100);
    const double high_hz = key_high_hz(key) * (1 + shape->high_error_pct / 100);
    add_tone(tones, count, low_hz / audio->rate_hz, shape->level_dbm0 - fmax(shape->twist_db, 0),
             shape->low_drift_db, random);
    add_tone(tones, count, high_hz / audio->rate_hz, shape->level_dbm0 + fmin(shape->twist_db, 0),
             shape->high_drift_db, random);
    shape_level(tones, count, shape, 1000.0 / audio->rate_hz);
    if (shape->break_ms) { /* the tones run on behind it */
        const size_t at = clip_samples_in(audio, shape->on_ms * random_between(random, 0.25, 0.75));
        const size_t gap = clip_samples_in(audio, shape->break_ms);
        memset(tones + at, 0, (at + gap < count ? gap : count - at) * sizeof *tones);
    }
}
