/* Takes a CTCSS tone out of the audio that is sent on. It would hum in a Mumble room, and beat with
 * another transmitter's own tone. */
#ifndef GATEWAY_SOUND_NOTCH_H
#define GATEWAY_SOUND_NOTCH_H

#include <tonedial/base.h>

typedef struct notch {
    double gain, b1, a2, s1, s2; /* a biquad, in transposed direct form II */
} notch;

notch notch_at(double hz, uint32_t rate_hz);
void notch_filter(notch *self, int16_t *out, const int16_t *in, size_t count);

#endif
