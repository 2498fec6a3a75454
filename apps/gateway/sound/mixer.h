/* Mixes live voices and whole sounds, each at its own rate, into one stream. No I/O.
 *
 * A voice is written by its source's clock, and the mix is read by another. So each voice has a
 * short queue, which is held at its length by playing a little faster or slower. */
#ifndef GATEWAY_SOUND_MIXER_H
#define GATEWAY_SOUND_MIXER_H

#include <tonedial/base.h>

enum {
    MIXER_FRAME_MS = 20,
    MIXER_MAX_FRAME = TD_MAX_RATE_HZ * MIXER_FRAME_MS / 1000,
    MIXER_MAX_QUEUE_MS = 2000,   /* of a voice, beyond which its oldest audio is dropped */
    MIXER_MAX_SOUNDS_MS = 30000, /* that wait, beyond which a new one is dropped */
};

typedef struct mixer mixer;
typedef struct mixer_voice mixer_voice;

mixer *mixer_create(uint32_t rate_hz);
void mixer_destroy(mixer *self); /* with its voices */

mixer_voice *mixer_add(mixer *self, uint32_t rate_hz);
void mixer_write(mixer_voice *voice, const int16_t *samples, size_t count);
void mixer_end(mixer_voice *voice); /* of an over: what waits is played without waiting for more */
void mixer_remove(mixer_voice *voice);          /* ends it, and frees it once it has been played */
size_t mixer_waiting(const mixer_voice *voice); /* in samples of the mix */

/* Plays a sound, after those that were given before it. The samples are copied. */
void mixer_play(mixer *self, const int16_t *samples, size_t count, uint32_t rate_hz);

/* Whether any sound, or any voice but `but`, has samples waiting or is in mid-over. */
bool mixer_is_busy(const mixer *self, const mixer_voice *but);

/* The next samples of the mix, up to a frame. If they are read by the clock of one of the voices,
 * name it as the `lead`: it is then not delayed, and at the mix's rate not changed. */
void mixer_read(mixer *self, int16_t *samples, size_t count, const mixer_voice *lead);

/* Drops all that waits. */
void mixer_clear(mixer *self);

#endif
