#include "apps/lib/audio/ring.h"

bool sample_ring_write(sample_ring *ring, const int16_t *samples, size_t count)
{
    const size_t written = ring->written;
    if (count > ring->capacity - (written - ring->taken))
        return false;
    for (size_t i = 0; i < count; i++)
        ring->samples[(written + i) & (ring->capacity - 1)] = samples[i];
    ring->written = written + count;
    return true;
}

size_t sample_ring_take(sample_ring *ring, int16_t *samples, size_t count)
{
    const size_t taken = ring->taken, waiting = ring->written - taken;
    count = count < waiting ? count : waiting;
    for (size_t i = 0; i < count; i++)
        samples[i] = ring->samples[(taken + i) & (ring->capacity - 1)];
    ring->taken = taken + count;
    return count;
}
