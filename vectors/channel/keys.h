/* Keys as keypads really send them. Nothing here uses the engine's generator or its tables, so that
 * a fault there cannot hide the same fault in the detector. */
#ifndef VECTORS_CHANNEL_KEYS_H
#define VECTORS_CHANNEL_KEYS_H

#include "vectors/channel/clip.h"

/* Whatever is left 0 is as in a perfect key. */
typedef struct key_shape {
    double on_ms, off_ms;                 /* the key, and the pause after it */
    double level_dbm0;                    /* of the louder tone, once it is steady */
    double twist_db;                      /* high minus low; an infinity leaves one tone */
    double low_error_pct, high_error_pct; /* of each tone's frequency */
    double overshoot_db, overshoot_ms;    /* so much louder so long, then settling for as long */
    double swell_db, swell_ms;            /* so much quieter at first, rising for so long */
    double low_drift_db, high_drift_db;   /* each tone's own change over the key, as in a room */
    double ramp_ms;                       /* soft edges, within the key */
    double dc_step;                       /* an offset while the key lasts, of full scale */
    double break_ms; /* a gap in the key's middle half, which adds to its length */
} key_shape;

/* A key's nominal tones. */
double key_low_hz(char key);
double key_high_hz(char key);

/* The power of both tones together, once they are steady: the usual reference for a chain. */
double key_power_dbm0(const key_shape *shape);

/* Appends one of the 16 keys (in upper case) at random phases, notes its place in `audio->keys`,
 * and appends its pause. */
void clip_add_key(clip *audio, char key, const key_shape *shape, uint64_t *random);

#endif
