/* One channel of audio in memory, with the places of the keys in it. */
#ifndef VECTORS_CHANNEL_CLIP_H
#define VECTORS_CHANNEL_CLIP_H

#include <stddef.h>
#include <stdint.h>

typedef struct sent_key {
    char key;
    size_t start, end; /* its samples are [start, end) */
} sent_key;

/* One starts as {.rate_hz = 8000}, and is ended by clip_free. */
typedef struct clip {
    uint32_t rate_hz;
    float *samples; /* full scale is 1 */
    size_t length, capacity;
    sent_key *keys;
    size_t key_count;
} clip;

void clip_free(clip *audio);

/* A clip of its own with the same samples and keys. */
clip clip_copy(const clip *audio);

/* Appends `count` samples of silence, and returns the first of them for the caller to fill. */
float *clip_extend(clip *audio, size_t count);

/* How many samples last so long. */
size_t clip_samples_in(const clip *audio, double ms);

/* Converts to another rate, without delay. The keys' places follow. */
void clip_resample(clip *audio, uint32_t rate_hz);

/* The samples in 16 bits, clipped at full scale. The caller frees them. */
int16_t *clip_pcm(const clip *audio);

/* The keys as a text, to free. */
char *clip_key_text(const clip *audio);

/* The mean power while the audio is active: of the 20 ms blocks within 20 dB of that mean, so that
 * pauses do not count (after ITU-T P.56). -INFINITY for silence. */
double clip_active_dbm0(const clip *audio);

/* The peak of a sine at this level, and the RMS of any signal at it. */
double dbm0_amplitude(double dbm0);
double dbm0_rms(double dbm0);

#endif
