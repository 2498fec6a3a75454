/* Seeded random numbers. The whole state is the caller's, so threads share nothing. */
#ifndef VECTORS_CHANNEL_RANDOM_H
#define VECTORS_CHANNEL_RANDOM_H

#include <math.h>
#include <stdint.h>

/* SplitMix64, for which any number is a good first state. */
static inline uint64_t random_bits(uint64_t *state)
{
    uint64_t bits = *state += 0x9e3779b97f4a7c15u;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
    return bits ^ bits >> 31;
}

/* In [0, 1). */
static inline double random_share(uint64_t *state)
{
    return (double)(int64_t)(random_bits(state) >> 11) * 0x1p-53;
}

static inline double random_between(uint64_t *state, double lowest, double highest)
{
    return lowest + (highest - lowest) * random_share(state);
}

/* Two independent Gaussian numbers of variance 1, by Marsaglia's polar method. */
static inline void random_gaussians(uint64_t *state, float pair[2])
{
    for (;;) {
        const uint64_t bits = random_bits(state);
        const float x = (float)(int32_t)bits * 0x1p-31f,
                    y = (float)(int32_t)(bits >> 32) * 0x1p-31f;
        const float square = x * x + y * y;
        if (square > 0 && square < 1) {
            const float scale = sqrtf(-2 * logf(square) / square);
            pair[0] = x * scale;
            pair[1] = y * scale;
            return;
        }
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
