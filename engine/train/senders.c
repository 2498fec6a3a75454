/* The tones of a scene, before any channel. */
#include <complex.h>
#include <stdlib.h>
#include <tonedial/base.h>

#include "train/conditions.h"
#include "vectors/channel/dsp.h"
#include "vectors/channel/keys.h"
#include "vectors/channel/random.h"

enum { KEYS_A_SCENE = 24, LEAD_MS = 300 };

static double either_way(uint64_t *random, double most)
{
    return random_between(random, -most, most);
}

static double octaves_between(uint64_t *random, double lowest, double highest)
{
    return lowest * pow(highest / lowest, random_share(random));
}

/* Software is exact, a keypad's chip divides a crystal to within 0.55 or 0.75%, and a few are
 * worse. Of 60 real recordings, half are within 0.1% and none is beyond 0.9%. */
static double tolerance_pct(uint64_t *random)
{
    const double share = random_share(random);
    return share < 0.25 ? 0.1 : share < 0.55 ? 0.55 : share < 0.97 ? 0.85 : 1.6;
}

static key_shape keypad_key(double level_dbm0, uint64_t *random)
{
    key_shape key = {.level_dbm0 = level_dbm0};
    key.on_ms = octaves_between(random, 40, 220);
    key.off_ms = random_between(random, 170, 400); /* a first key has no other in its window */
    const double tolerance = tolerance_pct(random);
    key.low_error_pct = either_way(random, tolerance);
    key.high_error_pct = either_way(random, tolerance);
    key.twist_db = either_way(random, random_share(random) < 0.75 ? 3 : 8);
    key.ramp_ms = random_share(random) < 0.7 ? 0 : random_between(random, 0, 4);
    return key;
}

/* Whether a sender of that kind gives a key this fault. */
static bool has(sender kind, sender fault, uint64_t *random)
{
    return kind == fault || (kind == ROUGH && random_share(random) < 0.3);
}

static void bend(key_shape *key, sender kind, uint64_t *random)
{
    if (kind != KEYPAD && kind != SLOPPY && kind != TWISTED && kind != OUT_OF_TUNE)
        key->on_ms = kind == PAGER ? random_between(random, 17, 30)
                                   : octaves_between(random, kind == ROUGH ? 55 : 75, 240);
    if (kind == SLOPPY || kind == PAGER) {
        const double most_pct = kind == PAGER ? 1.5 : 2.2;
        key->low_error_pct = either_way(random, most_pct);
        key->high_error_pct = either_way(random, most_pct);
    }
    if (kind == SLOPPY || kind == PAGER || kind == OVERSHOOT || kind == SWELL)
        key->twist_db = either_way(random, 11);
    if (has(kind, TWISTED, random))
        key->twist_db = random_between(random, -16, 24);
    if (has(kind, OVERSHOOT, random) || (kind == SPURIOUS && random_bits(random) % 2)) {
        key->overshoot_db = random_between(random, 3, 18);
        key->overshoot_ms = random_between(random, 3, 20);
    } else if (has(kind, SWELL, random)) {
        key->swell_db = random_between(random, 3, 14);
        key->swell_ms = random_between(random, 20, 130);
    }
    if (has(kind, DRIFTING, random)) {
        key->low_drift_db = either_way(random, 8);
        key->high_drift_db = either_way(random, 8);
    }
    if (kind == SOFT) {
        key->on_ms = random_between(random, 120, 260);
        key->ramp_ms = random_between(random, 2, 30);
        key->twist_db = either_way(random, 14);
    }
    if (kind == SAGGING && random_bits(random) % 2) {
        key->overshoot_db = random_between(random, 0, 6);
        key->overshoot_ms = random_between(random, 10, 50);
    } else if (kind == SAGGING) {
        key->low_drift_db = random_between(random, -5, 0);
        key->high_drift_db = key->low_drift_db + either_way(random, 2);
    }
    if (kind == ON_DC_STEP)
        key->dc_step = either_way(random, 0.55);
    if (kind == ONE_TONE)
        key->twist_db = random_bits(random) % 2 ? INFINITY : -INFINITY;
    if (kind == OUT_OF_TUNE) /* Q.24's columns refuse from 3% */
        *(random_bits(random) % 2 ? &key->low_error_pct : &key->high_error_pct) =
            copysign(4.5, key->twist_db) + either_way(random, 1.4);
}

/* A struck resonance, which dies by 60 dB in `ms` or is cut off at the audio's end. */
static void add_ringing(clip *audio, size_t first, double hz, double dbm0, double ms,
                        uint64_t *random)
{
    const size_t whole = clip_samples_in(audio, ms);
    const size_t count = first + whole < audio->length ? whole : audio->length - first;
    float *tone = dsp_zeros(count);
    dsp_add_sine(tone, count, hz / audio->rate_hz, dbm0_amplitude(dbm0), random);
    const double decay = dsp_gain(-60 / (double)whole);
    double gain = 1;
    for (size_t n = 0; n < count; n++, gain *= decay)
        audio->samples[first + n] += (float)gain * tone[n];
    free(tone);
}

/* A contact clicks, and an oscillator that starts up is out of tune and out of phase. */
static void add_transients(clip *audio, const key_shape *key, uint64_t *random)
{
    const sent_key *sent = &audio->keys[audio->key_count - 1];
    for (int edge = 0; edge < 2; edge++)
        if (random_share(random) < 0.4)
            add_ringing(audio, edge ? sent->end : sent->start - random_bits(random) % 80,
                        random_between(random, 100, 3000), key->level_dbm0 + either_way(random, 12),
                        random_between(random, 2, 20), random);
    if (!key->overshoot_db || random_bits(random) % 2)
        return;
    const double dbm0 = key->level_dbm0 + key->overshoot_db - random_between(random, 0, 6);
    const double off = 1 + either_way(random, 0.02), ms = random_between(random, 30, 90);
    add_ringing(audio, sent->start, off * key_low_hz(sent->key), dbm0 - fmax(key->twist_db, 0), ms,
                random);
    add_ringing(audio, sent->start, off * key_high_hz(sent->key), dbm0 + fmin(key->twist_db, 0), ms,
                random);
}

static void add_spurs(clip *audio, const key_shape *key, uint64_t *random)
{
    const sent_key *sent = &audio->keys[audio->key_count - 1];
    const double low_hz = key_low_hz(sent->key) * (1 + key->low_error_pct / 100);
    const double high_hz = key_high_hz(sent->key) * (1 + key->high_error_pct / 100);
    const double spurs_hz[] = {2 * low_hz, 3 * low_hz, 2 * high_hz,
                               random_between(random, 1700, 3600)};
    for (size_t i = 0; i < sizeof spurs_hz / sizeof *spurs_hz; i++)
        if (random_share(random) < 0.4)
            dsp_add_sine(audio->samples + sent->start, sent->end - sent->start,
                         spurs_hz[i] / audio->rate_hz,
                         dbm0_amplitude(key->level_dbm0 - random_between(random, 16, 40)), random);
}

/* As a voice glides, its harmonics enter and leave its formants, and so seem to be new. */
static void add_vowel(clip *audio, const key_shape *key, uint64_t *random)
{
    const sent_key *sent = &audio->keys[audio->key_count - 1];
    const size_t first = sent->start - clip_samples_in(audio, random_between(random, 60, 160));
    const size_t count =
        sent->end + clip_samples_in(audio, random_between(random, 40, 160)) - first;
    const double pitch_hz = octaves_between(random, 90, 280), glide = either_way(random, 0.15);
    const double formants_hz[] = {random_between(random, 300, 2400),
                                  random_between(random, 1800, 3200)};
    const double width_hz = random_between(random, 30, 80); /* to either side */
    const double amplitude = dbm0_amplitude(key->level_dbm0 + random_between(random, -8, 9));
    for (int harmonic = 1; harmonic * pitch_hz < 3400; harmonic++) {
        const double hz = harmonic * pitch_hz;
        const double gain = amplitude * (1 / hypot(1, (hz - formants_hz[0]) / width_hz) +
                                         1 / hypot(1, (hz - formants_hz[1]) / width_hz));
        const double turn = 2 * M_PI * hz / audio->rate_hz;
        double complex wave = gain * cexp(2 * M_PI * I * random_share(random));
        double complex step = cexp(I * turn * (1 - glide / 2));
        const double complex bend = cexp(I * turn * glide / (double)count);
        for (size_t n = 0; n < count; n++, wave *= step, step *= bend) {
            const double along = (double)n / (double)count;
            audio->samples[first + n] += (float)(4 * along * (1 - along) * creal(wave));
        }
    }
}

/* Bells, glasses and mallets are pure, and start at once, but then die away. These all have a key's
 * tones among their partials, as the few would that matter. */
static void play_chime(clip *audio, double level_dbm0, uint64_t *random)
{
    const char key = TD_KEYS[random_bits(random) % 16];
    const size_t first = audio->length;
    const double ms = octaves_between(random, 120, 700);
    clip_extend(audio, clip_samples_in(audio, ms));
    for (uint64_t partial = 0, partials = 2 + random_bits(random) % 3; partial < partials;
         partial++) {
        const double near_hz = partial ? key_high_hz(key) : key_low_hz(key);
        const double hz = partial < 2 ? near_hz * (1 + either_way(random, 0.025))
                                      : octaves_between(random, 300, 3500);
        add_ringing(audio, first, hz, level_dbm0 + either_way(random, 8),
                    ms * random_between(random, 0.6, 1), random);
    }
}

/* Slow music lets pure notes ring into each other. These are a key's tones, but one begins well
 * after the other, or both fade in. Each may beat, as two strings of a note do. */
static void play_held_notes(clip *audio, double level_dbm0, uint64_t *random)
{
    const char key = TD_KEYS[random_bits(random) % 16];
    const size_t first = audio->length,
                 count = clip_samples_in(audio, random_between(random, 600, 1200));
    const bool fades_in = random_bits(random) % 3 == 0;
    const uint64_t later = random_bits(random) % 2;
    clip_extend(audio, count);
    for (uint64_t note = 0; note < 2; note++) {
        const size_t delay =
            note == later ? clip_samples_in(audio, random_between(random, fades_in ? 0 : 100, 400))
                          : 0;
        const double attack = (double)clip_samples_in(
            audio, fades_in ? random_between(random, 250, 500) : octaves_between(random, 1, 200));
        const double hz =
            (note ? key_high_hz(key) : key_low_hz(key)) * (1 + either_way(random, 0.015));
        const double amplitude = dbm0_amplitude(level_dbm0 + either_way(random, 9));
        const double decay = dsp_gain(-random_between(random, 0, 30) / audio->rate_hz);
        float *tone = dsp_zeros(count);
        dsp_add_sine(tone, count, hz / audio->rate_hz, amplitude, random);
        dsp_add_sine(tone, count, (hz + either_way(random, 6)) / audio->rate_hz,
                     amplitude * dsp_gain(-random_between(random, 3, 40)), random);
        double gain = 1;
        for (size_t n = 0; delay + n < count; n++, gain *= decay) {
            const double rise = fmin((double)n / attack, 1);
            audio->samples[first + delay + n] += (float)(gain * rise * rise) * tone[n];
        }
        free(tone);
    }
    clip_extend(audio, clip_samples_in(audio, random_between(random, 300, 600)));
}

/* A ringtone or a bird plays one tone at a time. Among these are a key's two, one after the other.
 */
static void play_melody(clip *audio, double level_dbm0, uint64_t *random)
{
    const char key = TD_KEYS[random_bits(random) % 16];
    const double ms = octaves_between(random, 20, 160);
    for (uint64_t notes = 2 + random_bits(random) % 5; notes; notes--) {
        const double choices_hz[] = {key_low_hz(key), key_high_hz(key),
                                     octaves_between(random, 200, 3000)};
        const double hz = choices_hz[random_bits(random) % 3] * (1 + either_way(random, 0.015));
        const size_t count = clip_samples_in(audio, ms * random_between(random, 0.7, 1.3));
        dsp_add_sine(clip_extend(audio, count), count, hz / audio->rate_hz,
                     dbm0_amplitude(level_dbm0 + either_way(random, 6)), random);
    }
    clip_extend(audio, clip_samples_in(audio, random_between(random, 0, 300)));
}

/* A buzzer or a struck bar may have a key's tones, and as sharp a start. But other partials start
 * with them, and one of those is about as loud or louder, which no distortion of a key makes. */
static void play_beep(clip *audio, double level_dbm0, uint64_t *random)
{
    const char key = TD_KEYS[random_bits(random) % 16];
    const size_t first = audio->length;
    const double ms = octaves_between(random, 28, 300);
    const double decay_ms = ms * octaves_between(random, 1.5, 200);
    const uint64_t partials = 3 + random_bits(random) % 8;
    clip_extend(audio, clip_samples_in(audio, ms));
    for (uint64_t partial = 0; partial < partials; partial++) {
        const double near_hz = partial ? key_high_hz(key) : key_low_hz(key);
        const double hz = partial < 2 ? near_hz * (1 + either_way(random, 0.015))
                                      : octaves_between(random, 320, 3400);
        const double above_db = partial < 2    ? random_between(random, -12, 0)
                                : partial == 2 ? random_between(random, -4, 10)
                                               : random_between(random, -30, 3);
        add_ringing(audio, first, hz, level_dbm0 - 6 + above_db, decay_ms, random);
    }
    clip_extend(audio, clip_samples_in(audio, octaves_between(random, 30, 400)));
}

static void play_bursts(clip *audio, key_shape key, uint64_t *random)
{
    key.on_ms = random_between(random, 12, 23);
    key.off_ms = random_between(random, 12, 35);
    uint64_t index = random_bits(random);
    for (int burst = 0; burst < 8; burst++) {
        /* The same key twice would be one key with a lost packet. */
        index += 1 + random_bits(random) % 15;
        clip_add_key(audio, TD_KEYS[index % 16], &key, random);
    }
}

/* An organ or a game console is as steady as a keypad, and starts as sharply. */
static void play_chord(clip *audio, double level_dbm0, uint64_t *random)
{
    static const int chords[][3] = {{0}, {0, 4, 7}, {0, 3, 7}, {0, 5, 9}, {0, 7}, {0, 9}, {0, 10}};
    const size_t count = clip_samples_in(audio, octaves_between(random, 50, 400));
    const size_t pause =
        clip_samples_in(audio, random_bits(random) % 3 ? random_between(random, 0, 200) : 0);
    float *samples = clip_extend(audio, count + pause);
    const int *semitones = chords[random_bits(random) % (sizeof chords / sizeof *chords)];
    const double root_hz = octaves_between(random, 80, 1000),
                 slope_db = random_between(random, 0, 8);
    const int stride = random_bits(random) % 4 ? 1 : 2; /* a square wave has odd harmonics alone */
    for (int voice = 0; voice < 3 && (!voice || semitones[voice]); voice++) {
        const double pitch_hz = root_hz * exp2(semitones[voice] / 12.0);
        for (int harmonic = 1; harmonic <= 16 && harmonic * pitch_hz < 3900; harmonic += stride)
            dsp_add_sine(
                samples, count, harmonic * pitch_hz / audio->rate_hz,
                dbm0_amplitude(level_dbm0 - slope_db * log2(harmonic) + either_way(random, 2)),
                random);
    }
}

double sender_play(sender kind, clip *audio, uint64_t *random)
{
    /* Wind must be able to drive a key into the converter's limits. */
    const double level_dbm0 =
        random_between(random, kind == LONG_KEYS ? -26 : -30, kind == LONG_KEYS ? -10 : -16);
    clip_extend(audio, clip_samples_in(audio, LEAD_MS));
    for (int i = 0; i < KEYS_A_SCENE; i++) {
        key_shape key = keypad_key(level_dbm0, random);
        bend(&key, kind, random);
        /* Twist is to change no ratio of the chain. */
        key.level_dbm0 -= key_power_dbm0(&key) - level_dbm0;
        if (kind == SYNTHESIZER)
            play_chord(audio, level_dbm0 - 10, random);
        else if (kind == CHIMES)
            play_chime(audio, level_dbm0, random);
        else if (kind == HELD_NOTES)
            play_held_notes(audio, level_dbm0, random);
        else if (kind == MELODY)
            play_melody(audio, level_dbm0, random);
        else if (kind == BEEPS)
            play_beep(audio, level_dbm0, random);
        else if (kind == BURSTS)
            play_bursts(audio, key, random);
        else if (kind == NOTHING)
            clip_extend(audio, clip_samples_in(audio, key.on_ms + key.off_ms));
        else
            clip_add_key(audio, TD_KEYS[random_bits(random) % 16], &key, random);
        if (kind == ROUGH || kind == OVERSHOOT)
            add_transients(audio, &key, random);
        if (kind == SUNG_OVER)
            add_vowel(audio, &key, random);
        if (kind == SPURIOUS)
            add_spurs(audio, &key, random);
    }
    if (kind >= NOTHING)
        audio->key_count = 0;
    return level_dbm0;
}
