#include "bench/clip.h"

#include <glob.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/audio/source.h"
#include "apps/lib/base/report.h"
#include "bench/bench.h"

enum { MS = CLIP_RATE_HZ / 1000, NUMBER_KEYS = 10 };

/* Each tone is at -10 dBm0, where a full-scale sine is +3.14. */
static const double tone_amplitude = 7218;
static const double squelch_rms = 3000; /* -18 dBm0 */

typedef struct keying {
    size_t on_ms, off_ms;
    double detuning; /* 1 for none */
    bool valid;
} keying;

static clip blank(double seconds)
{
    const size_t count = (size_t)(seconds * CLIP_RATE_HZ), most_keys = count / (30 * MS) + 1;
    clip audio = {.samples = must(malloc(count * sizeof(int16_t))),
                  .count = count,
                  .keys = must(calloc(most_keys + 1, 1)),
                  .key_starts = must(calloc(most_keys, sizeof(size_t))),
                  .key_ends = must(calloc(most_keys, sizeof(size_t)))};
    /* Unlike calloc's, these pages are real, and so have to come through the cache. */
    explicit_bzero(audio.samples, count * sizeof(int16_t));
    return audio;
}

void clip_free(clip *audio)
{
    free(audio->samples);
    free(audio->keys);
    free(audio->key_starts);
    free(audio->key_ends);
}

/* The folder's WAV files, end to end in the order of their names, and again if need be. */
static clip recordings(double seconds, const char *folder, const char *package)
{
    char pattern[PATH_MAX];
    glob_t found;
    snprintf(pattern, sizeof pattern, "%s/*.wav", folder);
    if (glob(pattern, 0, NULL, &found) != 0)
        give_up("%s: no WAV files; install %s, or name another folder", folder, package);
    clip audio = blank(seconds);
    for (size_t i = 0, filled = 0; filled < audio.count; i++) {
        const char *path = found.gl_pathv[i % found.gl_pathc];
        td_error error = {.message = "must be mono, at 8 kHz"};
        audio_source *source = audio_source_open(&(audio_spec){.name = path}, &error);
        if (!source || source->rate_hz != CLIP_RATE_HZ || source->channels != 1)
            give_up("%s: %s", path, error.message);
        for (audio_block block = {.count = 1}; block.count && filled < audio.count;) {
            if (!audio_source_read(source, &block, &error))
                give_up("%s: %s", path, error.message);
            const size_t taken = MIN(block.count, audio.count - filled);
            td_convert(audio.samples + filled, TD_S16, block.frames, source->encoding, taken);
            filled += taken;
        }
        audio_source_close(source);
    }
    globfree(&found);
    return audio;
}

/* Puts random keys in place of what is there, as many as are wanted and fit. The tones are made
 * here, so that a change to our generator cannot move the detector's figures. */
static void dial(clip *audio, size_t at, size_t wanted, keying how)
{
    const size_t on = how.on_ms * MS, off = how.off_ms * MS;
    unsigned short seed[3] = {697, (unsigned short)at, (unsigned short)(at >> 16)};
    for (int index = 0; wanted-- && at + on + off <= audio->count; at += on + off) {
        /* With no pause, a repeat would be one long key. */
        const bool must_differ = !off && how.on_ms < 100;
        index =
            must_differ ? (index + 1 + (int)(erand48(seed) * 15)) % 16 : (int)(erand48(seed) * 16);
        const char key = TD_KEYS[index];
        const double radians = 2 * M_PI * how.detuning / CLIP_RATE_HZ;
        float low_hz, high_hz;
        td_key_tones(key, &low_hz, &high_hz);
        for (size_t i = 0; i < on; i++)
            audio->samples[at + i] = (int16_t)lrint(
                tone_amplitude * (sin(radians * low_hz * i) + sin(radians * high_hz * i)));
        memset(audio->samples + at + on, 0, off * sizeof *audio->samples);
        if (how.valid) {
            audio->key_starts[audio->key_count] = at;
            audio->key_ends[audio->key_count] = at + on;
            audio->keys[audio->key_count++] = key;
        }
    }
}

static clip with_noise(clip audio, double rms)
{
    unsigned short seed[3] = {1209};
    for (size_t i = 0; i < audio.count; i++) {
        const double normal = sqrt(-2 * log(1 - erand48(seed))) * cos(2 * M_PI * erand48(seed));
        audio.samples[i] = (int16_t)fmin(fmax(audio.samples[i] + rms * normal, -32768), 32767);
    }
    return audio;
}

static clip keyed(double seconds, keying how)
{
    clip audio = blank(seconds);
    dial(&audio, 13, SIZE_MAX, how); /* not at the edge of anybody's block */
    return audio;
}

static clip with_numbers(clip audio)
{
    const size_t gap = 200 * MS; /* people stop talking before they dial */
    for (size_t at = 5003 * MS; at < audio.count; at += 60001 * MS) {
        memset(audio.samples + at - gap, 0, gap * sizeof *audio.samples);
        dial(&audio, at, NUMBER_KEYS, (keying){80, 80, 1, true});
    }
    return audio;
}

static clip first_voice(double seconds)
{
    return recordings(seconds, bench.speech_folder, "asterisk-core-sounds-en-wav");
}

clip make_speech(double seconds)
{
    return with_numbers(first_voice(seconds));
}

clip make_other_speech(double seconds)
{
    return with_numbers(recordings(seconds, "/usr/share/asterisk/sounds/it_IT_m_Carlo",
                                   "asterisk-core-sounds-it-wav"));
}

clip make_silence(double seconds)
{
    return blank(seconds);
}

clip make_noise(double seconds)
{
    return with_noise(blank(seconds), squelch_rms);
}

clip make_music(double seconds)
{
    return recordings(seconds, bench.music_folder, "asterisk-moh-opsound-wav");
}

clip make_keys(double seconds)
{
    return keyed(seconds, (keying){50, 50, 1, true});
}

clip make_keys_in_noise(double seconds)
{
    return with_noise(make_keys(seconds), tone_amplitude / sqrt(10));
}

clip make_faint_keys(double seconds)
{
    return with_noise(make_keys(seconds), tone_amplitude * sqrt(2));
}

clip make_keys_in_speech(double seconds)
{
    clip audio = make_keys(seconds), voice = first_voice(seconds);
    for (size_t i = 0; i < audio.count; i++)
        audio.samples[i] = (int16_t)((audio.samples[i] + voice.samples[i]) / 2);
    clip_free(&voice);
    return audio;
}

clip make_rapid_keys(double seconds)
{
    return keyed(seconds, (keying){40, 0, 1, true});
}

clip make_crowded_keys(double seconds)
{
    return keyed(seconds, (keying){32, 0, 1, true});
}

clip make_hurried_keys(double seconds)
{
    return with_noise(keyed(seconds, (keying){35, 25, 1, true}), tone_amplitude);
}

clip make_buried_keys(double seconds)
{
    clip audio = make_keys(seconds);
    for (size_t i = 0; i < audio.count; i++)
        audio.samples[i] /= 4; /* or the noise would clip */
    return with_noise(audio, tone_amplitude / 4 * sqrt(5));
}

clip make_held_keys(double seconds)
{
    return keyed(seconds, (keying){2000, 50, 1, true});
}

clip make_off_keys(double seconds)
{
    return keyed(seconds, (keying){2000, 0, 1.035, false});
}

clip make_short_keys(double seconds)
{
    return keyed(seconds, (keying){20, 20, 1, false});
}

clip make_chord(double seconds)
{
    clip audio = blank(seconds);
    for (size_t i = 0; i < audio.count; i++) {
        const double t = 2 * M_PI * (double)i / CLIP_RATE_HZ;
        const double key = sin(770 * t) + sin(1336 * t), others = sin(2000 * t) + sin(2500 * t);
        audio.samples[i] = (int16_t)lrint(tone_amplitude * (key + others * 2 / 3));
    }
    return audio;
}

clip make_changing_chords(double seconds)
{
    clip audio = keyed(seconds, (keying){50, 0, 1, true});
    for (size_t i = 0; i < audio.count; i++) {
        const double t = 2 * M_PI * (double)i / CLIP_RATE_HZ,
                     others = sin(2000 * t) + sin(2500 * t);
        audio.samples[i] = (int16_t)(audio.samples[i] + lrint(tone_amplitude * others * 2 / 3));
    }
    return audio;
}

clip make_lone_tone(double seconds)
{
    clip audio = blank(seconds);
    for (size_t i = 0; i < audio.count; i++)
        audio.samples[i] =
            (int16_t)lrint(tone_amplitude * sin(2 * M_PI * 1336 * (double)i / CLIP_RATE_HZ));
    return with_noise(audio, tone_amplitude / sqrt(20));
}

clip make_vibrato(double seconds)
{
    /* Harmonics 4 and 7 of this pitch stay within 2% of the key 5, so the gate never shuts. */
    const double pitch_hz = 191, swing_hz = 2, vibrato_hz = 6;
    clip audio = blank(seconds);
    for (size_t i = 0; i < audio.count; i++) {
        const double t = 2 * M_PI * (double)i / CLIP_RATE_HZ;
        const double phase = pitch_hz * t + swing_hz / vibrato_hz * sin(vibrato_hz * t);
        double sum = 0;
        for (int harmonic = 2; harmonic <= 9; harmonic++)
            sum += sin(harmonic * phase);
        audio.samples[i] = (int16_t)lrint(tone_amplitude / 3 * sum);
    }
    return audio;
}

static bool is_near_a_key(const clip *audio, size_t at)
{
    const size_t margin = 100 * MS;
    for (size_t i = 0; i < audio->key_count; i++)
        if (at + margin > audio->key_starts[i] && at < audio->key_ends[i] + margin)
            return true;
    return false;
}

size_t clip_window(const clip *audio, size_t wanted, size_t count)
{
    const size_t starts = audio->count - count + 1;
    size_t start = wanted % starts;
    while (starts > 1 && (is_near_a_key(audio, start) || is_near_a_key(audio, start + count)))
        start = (start + 101 * MS) % starts;
    return start;
}

size_t clip_keys_in(const clip *audio, size_t start, size_t count, const char **first)
{
    size_t from = 0, to = 0;
    for (size_t i = 0; i < audio->key_count; i++) {
        from += audio->key_starts[i] < start;
        to += audio->key_starts[i] < start + count;
    }
    *first = audio->keys + from;
    return to - from;
}
