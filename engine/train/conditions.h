/* What the networks are to hear, and what they are not to. These tables are the detector's idea of
 * the world: a kind of key that has no row here is heard only by luck. */
#ifndef TD_TRAIN_CONDITIONS_H
#define TD_TRAIN_CONDITIONS_H

#include "vectors/channel/clip.h"

/* How the tones of a scene are made. */
typedef enum sender {
    KEYPAD,     /* nearly in tune and in balance, as nearly all are */
    LONG_KEYS,  /* the same, pressed by hand */
    SLOPPY,     /* anywhere within the limits of Q.24's columns */
    TWISTED,    /* anywhere within the default profile's twist */
    OVERSHOOT,  /* loud at first, as from a telephone's gain control */
    SAGGING,    /* falling by a few dB, as a recorder's gain control makes it */
    SWELL,      /* quiet at first */
    DRIFTING,   /* each tone with a level of its own, as in a room's modes */
    SOFT,       /* with slow edges, and each tone as loud as a loudspeaker makes it */
    ON_DC_STEP, /* from a line whose current changes with the key */
    SPURIOUS,   /* with harmonics and stray tones, as from a coarse converter; half overshoot */
    ROUGH,      /* with any of those faults at once, and clicks */
    SUNG_OVER,  /* in the middle of a vowel whose formants are loud, and may lie anywhere */
    PAGER,      /* 20 ms long, for the profile "fast" */
    /* These send no key. */
    NOTHING,
    ONE_TONE,
    OUT_OF_TUNE,
    BURSTS, /* a pager's, too short for the default profile, of which some share a tone */
    /* Nor do these, which stand for music and could have any pitch. */
    SYNTHESIZER,
    CHIMES,
    HELD_NOTES,
    MELODY,
    BEEPS,
} sender;

typedef struct condition {
    const char *name;
    int scenes;  /* to train on */
    float worth; /* of a key lost or invented: Q.24 comes first, then what real recordings do */
    sender sender;
    /* Of channel models. [A B] stands for a random number from A to B, drawn for each scene. */
    const char *chain;
    enum {
        PLAIN,
        URGENT, /* a key must be heard within 45 ms */
        CUT_IN, /* all is silent until the key has begun */
    } timing;
} condition;

/* From index 0; NULL past the last. */
const condition *condition_at(size_t index);

/* The chains that every recording of the corpus goes through. */
const char *variant_at(size_t index);

/* Appends about ten seconds. Only true keys are in audio->keys. Returns their power in dBm0. */
double sender_play(sender kind, clip *audio, uint64_t *random);

#endif
