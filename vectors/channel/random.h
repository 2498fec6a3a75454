/* Seeded random numbers. liquid-dsp's own are global state, which threads and seeds cannot share.
 */
#ifndef VECTORS_CHANNEL_RANDOM_H
#define VECTORS_CHANNEL_RANDOM_H

#include <complex.h>
#include <math.h>
#include <stdint.h>

/* In [0, 1): the high bits of Knuth's 64-bit linear congruential generator. */
static inline double random_share(uint64_t *state)
{
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (double)(*state >> 24) * 0x1p-40;
}

/* Circular Gaussian noise of power 1, by Marsaglia's polar method. */
static inline float complex random_gaussian(uint64_t *state)
{
    for (;;) {
        const float x = 2 * random_share(state) - 1, y = 2 * random_share(state) - 1;
        const float square = x * x + y * y;
        if (square > 0 && square < 1)
            return (x + y * I) * sqrtf(-logf(square) / square);
    }
}

/* A state of its own for each name, so that adding a case changes no other (FNV-1a). */
static inline uint64_t random_state(uint64_t seed, const char *name)
{
    uint64_t hash = 14695981039346656037u ^ seed;
    for (; *name; name++)
        hash = (hash * 1099511628211u) ^ (unsigned char)*name;
    return hash * 1099511628211u;
}

#endif
