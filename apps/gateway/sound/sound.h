/* Whole sounds for answers: beeps, Morse, and sound files. */
#ifndef GATEWAY_SOUND_SOUND_H
#define GATEWAY_SOUND_SOUND_H

#include <tonedial/base.h>

enum { SOUND_MAX_SECONDS = 60, SOUND_RATE_HZ = 8000 /* of beeps and Morse */ };

/* Mono. Start it as {0}, and free its samples. */
typedef struct sound {
    int16_t *samples;
    size_t count;
    uint32_t rate_hz;
} sound;

typedef struct sound_style {
    unsigned level_db; /* below 0 dBm0 */
    unsigned morse_hz, morse_wpm;
} sound_style;

/* `text` is tones as HZ/MS, with spaces between them. 0 Hz is a rest: "800/100 0/50 1200/100". */
bool sound_of_beeps(sound *made, const char *text, const sound_style *style, td_error *error);

/* Characters that have no code are left out, and the text is cut at SOUND_MAX_SECONDS. */
void sound_of_morse(sound *made, const char *text, const sound_style *style);
bool morse_has_code(char character);

/* The file's first channel, at its own rate and level. */
bool sound_of_file(sound *made, const char *path, td_error *error);

#endif
