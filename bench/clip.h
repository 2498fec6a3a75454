/* The bench's audio: clips at 8 kHz, with the keys that are in them. The same in every run. */
#ifndef BENCH_CLIP_H
#define BENCH_CLIP_H

#include <tonedial/base.h>

enum { CLIP_RATE_HZ = 8000 };

typedef struct clip {
    int16_t *samples;
    size_t count;
    char *keys;
    size_t *key_starts, *key_ends;
    size_t key_count;
} clip;

typedef clip clip_maker(double seconds);

/* With a number of ten keys dialled every minute. */
clip_maker make_speech, make_other_speech;

clip_maker make_silence, make_noise, make_music;
clip_maker make_keys;            /* without a break, 50 ms on and 50 off */
clip_maker make_keys_in_noise;   /* the same, 10 dB above white noise */
clip_maker make_faint_keys;      /* the same, 3 dB below it */
clip_maker make_keys_in_speech;  /* the same, under a voice */
clip_maker make_rapid_keys;      /* 40 ms each, with no pause */
clip_maker make_crowded_keys;    /* 32 ms each, with no pause */
clip_maker make_hurried_keys;    /* 35 ms on and 25 off, as loud as white noise */
clip_maker make_buried_keys;     /* 50 ms on and 50 off, 7 dB below it */
clip_maker make_held_keys;       /* two seconds each */
clip_maker make_off_keys;        /* steady pairs of tones, 3.5% off: no keys */
clip_maker make_short_keys;      /* 20 ms on and 20 off: no keys */
clip_maker make_chord;           /* a key's tones and two more, held */
clip_maker make_changing_chords; /* the same, with another key's tones every 50 ms */
clip_maker make_lone_tone;       /* one of the high group, 10 dB above noise */
clip_maker make_vibrato;         /* a held note with harmonics on a key's tones */

void clip_free(clip *audio);

/* The first start from `wanted` on, round the clip's end, at which `count` samples cut no key. */
size_t clip_window(const clip *audio, size_t wanted, size_t count);

/* How many keys lie in a window, and which is the first. */
size_t clip_keys_in(const clip *audio, size_t start, size_t count, const char **first);

/* The samples at another rate, to free. */
int16_t *clip_resampled(const clip *audio, uint32_t rate_hz);

#endif
