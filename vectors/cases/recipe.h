/* How the audio of one case is made: tones, then a channel. Nothing here uses the engine's
 * generator or its tables, so that a fault there cannot hide the same fault in the detector. */
#ifndef VECTORS_CASES_RECIPE_H
#define VECTORS_CASES_RECIPE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CLIP_RATE_HZ = 8000, CLIP_MAX_KEYS = 256 };

typedef struct tones {
    const char *keys;        /* each is sent once a round, in a random order */
    unsigned rounds;         /* at least 1 */
    unsigned repeats;        /* how often a key follows itself at once */
    double on_ms, off_ms;    /* a random 0 to 15 ms more falls between keys, but not repeats */
    double cycle_ms;         /* if set, replaces both with its halves */
    double break_ms;         /* a gap within each key, which adds to its length */
    double level_dbm0;       /* of the louder tone */
    double twist_db;         /* high minus low */
    double error_pct;        /* of the low tone, the high or both, up or down: 8 rounds give all */
    double low_error_pct;    /* of the low tone alone */
    double high_error_pct;   /* of the high tone alone */
    double extra_silence_ms; /* after the last key */
} tones;

/* A narrow FM link. All zeros but the carrier is a healthy one. */
typedef struct radio {
    double carrier_db; /* carrier to noise, in the channel's bandwidth */
    double doppler_hz; /* Rayleigh fading */
    double overdrive_db;
    double ctcss_hz;   /* the sub-audible tone's deviation */
    double volume_db;  /* at the receiver */
    double squelch_ms; /* with `keyed`: the carrier comes so long before a key and stays after it */
    bool keyed;        /* each key is an over of its own */
    bool no_preemphasis, no_deemphasis;
} radio;

typedef struct clip {
    float *samples; /* full scale is 1 */
    size_t length;
    char keys[CLIP_MAX_KEYS + 1];
    size_t starts[CLIP_MAX_KEYS], ends[CLIP_MAX_KEYS];
    uint64_t random; /* see random.h */
} clip;

typedef struct recipe recipe;
typedef void channel_model(clip *audio, const recipe *how);

struct recipe {
    tones tones;
    channel_model *channel; /* NULL for none */
    double amount_db;       /* for the models of line.c */
    radio radio;            /* for fm_link */
};

/* Makes the audio, the same for the same seed. Release it with clip_free. */
void clip_make(clip *audio, const recipe *how, uint64_t seed);
void clip_free(clip *audio);

/* The samples in 16 bits, clipped at full scale. The caller frees them. */
int16_t *clip_pcm(const clip *audio);

/* The peak of a sine at this level. */
double dbm0_amplitude(double dbm0);

/* Adds a sine of random phase to samples [from, to). */
void clip_add_sine(clip *audio, size_t from, size_t to, double hz, double dbm0);

/* line.c. Each takes `amount_db` against the louder tone. */
channel_model line_noise;       /* Gaussian noise up to 3 kHz, so far below */
channel_model line_third_tone;  /* a sine that moves about the voice band, so far below */
channel_model line_dial_tone;   /* 350 and 440 Hz, together so far above */
channel_model line_echo;        /* an echo after 20 ms, so far below */
channel_model line_hum;         /* 50 Hz with harmonics, its fundamental so far above */
channel_model room_loudspeaker; /* a phone's loudspeaker, the room's reverberation so far below */

/* fm.c */
channel_model fm_link;

#endif
