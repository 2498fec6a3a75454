/* A ring of samples from one writing thread to one reading thread, without locks. */
#ifndef APPS_LIB_AUDIO_RING_H
#define APPS_LIB_AUDIO_RING_H

#include <stdatomic.h>
#include <tonedial/base.h>

/* Set `samples` and `capacity`, which is a power of two, and leave the rest 0. */
typedef struct sample_ring {
    int16_t *samples;
    size_t capacity;
    atomic_size_t written, taken;
} sample_ring;

/* Adds all the samples, or none if there is no room. */
bool sample_ring_write(sample_ring *ring, const int16_t *samples, size_t count);

/* Takes up to `count`, and returns how many. */
size_t sample_ring_take(sample_ring *ring, int16_t *samples, size_t count);

#endif
