#include "sound/sound.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "apps/lib/audio/source.h"
#include "apps/lib/base/report.h"

enum {
    RAMP_SAMPLES = SOUND_RATE_HZ / 200, /* 5 ms, the usual shaping against key clicks */
    LOWEST_HZ = 100,
    HIGHEST_HZ = 3400,
};

/* Where so many more samples go; NULL if the sound would be too long. */
static int16_t *extend(sound *made, size_t more)
{
    if (made->count + more > (size_t)SOUND_MAX_SECONDS * made->rate_hz)
        return NULL;
    made->samples = must(reallocarray(made->samples, made->count + more + 1, sizeof(int16_t)));
    made->count += more;
    return made->samples + made->count - more;
}

static bool add_tone(sound *made, unsigned hz, size_t count, const sound_style *style)
{
    const double peak = 32767 * pow(10, -(style->level_db + 3.14) / 20);
    made->rate_hz = SOUND_RATE_HZ;
    int16_t *samples = extend(made, count);
    for (size_t i = 0; samples && i < count; i++) {
        const double edge = (double)MIN(MIN(i, count - 1 - i), RAMP_SAMPLES) / RAMP_SAMPLES;
        const double ramp = (1 - cos(M_PI * edge)) / 2;
        samples[i] = (int16_t)lrint(peak * ramp * sin(2 * M_PI * hz * (double)i / SOUND_RATE_HZ));
    }
    return samples;
}

bool sound_of_beeps(sound *made, const char *text, const sound_style *style, td_error *error)
{
    while (*(text += strspn(text, " \t,"))) {
        char *end;
        const long hz = strtol(text, &end, 10);
        const long ms = end > text && *end == '/' ? strtol(end + 1, &end, 10) : 0;
        if (ms <= 0 || (*end && !strchr(" \t,", *end)))
            return fail(error, "a beep is HZ/MS, such as 800/100; not '%s'", text);
        if (hz && (hz < LOWEST_HZ || hz > HIGHEST_HZ))
            return fail(error, "a beep is at %d to %d Hz, or at 0 for a pause; not at %ld",
                        LOWEST_HZ, HIGHEST_HZ, hz);
        if (ms > SOUND_MAX_SECONDS * 1000 ||
            !add_tone(made, (unsigned)hz, (size_t)ms * SOUND_RATE_HZ / 1000, style))
            return fail(error, "the beeps are longer than %d s", SOUND_MAX_SECONDS);
        text = end;
    }
    return made->count || fail(error, "beeps are HZ/MS, such as 800/100");
}

/* ITU-R M.1677-1. */
static const char *morse_code(char character)
{
    static const char characters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.,:?'-/()\"=+@";
    static const char *const codes[] = {
        ".-",     "-...",   "-.-.",   "-..",    ".",      "..-.",   "--.",   "....",  "..",
        ".---",   "-.-",    ".-..",   "--",     "-.",     "---",    ".--.",  "--.-",  ".-.",
        "...",    "-",      "..-",    "...-",   ".--",    "-..-",   "-.--",  "--..",  "-----",
        ".----",  "..---",  "...--",  "....-",  ".....",  "-....",  "--...", "---..", "----.",
        ".-.-.-", "--..--", "---...", "..--..", ".----.", "-....-", "-..-.", "-.--.", "-.--.-",
        ".-..-.", "-...-",  ".-.-.",  ".--.-."};
    const char *found = character ? strchr(characters, toupper((unsigned char)character)) : NULL;
    return found ? codes[found - characters] : NULL;
}

bool morse_has_code(char character)
{
    return character == ' ' || morse_code(character);
}

/* A dash is three dots long. The gaps are one dot within a letter, three between letters and seven
 * between words. PARIS, the standard word, is 50 dots. */
void sound_of_morse(sound *made, const char *text, const sound_style *style)
{
    const size_t dot = SOUND_RATE_HZ * 60 / (50 * style->morse_wpm);
    size_t gap = 0;
    for (; *text; text++) {
        gap = *text == ' ' && gap ? 7 : gap;
        for (const char *mark = morse_code(*text); mark && *mark; mark++) {
            if (!add_tone(made, 0, gap * dot, style) ||
                !add_tone(made, style->morse_hz, *mark == '-' ? 3 * dot : dot, style))
                return;
            gap = mark[1] ? 1 : 3;
        }
    }
}

static bool read_first_channel(sound *made, audio_source *source, td_error *error)
{
    const size_t frame_bytes = source->channels * td_encoding_bytes(source->encoding);
    audio_block block;
    made->rate_hz = source->rate_hz;
    while (audio_source_read(source, &block, error)) {
        if (!block.count)
            return true;
        int16_t *samples = extend(made, block.count);
        if (!samples)
            return fail(error, "it is longer than %d s", SOUND_MAX_SECONDS);
        for (size_t i = 0; i < block.count; i++)
            td_convert(samples + i, TD_S16, (const char *)block.frames + i * frame_bytes,
                       source->encoding, 1);
    }
    return false;
}

bool sound_of_file(sound *made, const char *path, td_error *error)
{
    struct stat about;
    if (stat(path, &about) < 0)
        return fail_errno(error);
    if (!S_ISREG(about.st_mode)) /* a pipe could hold up a reload for ever */
        return fail(error, "it is not a plain file");
    audio_source *source = audio_source_open(&(audio_spec){.name = path}, error);
    const bool read = source && read_first_channel(made, source, error);
    audio_source_close(source);
    return read;
}
