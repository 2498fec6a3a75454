#include "dial_tone.h"

#include <math.h>

/* Zeros on the unit circle, and poles so far inside that each notch is 100 Hz wide: it takes 28 dB
 * off a tone that is 0.5% out, and under 0.3 dB off 697 Hz. */
static const float radius = 0.96f;
static const float twice_cosine[2] = {1.924910f, 1.881762f}; /* of 2 pi f / 8000 */

static float pass(struct notch *notch, float coefficient, float in)
{
    const float zeros = radius * (in - coefficient * notch->in[0] + notch->in[1]);
    float out = zeros + radius * (coefficient * notch->out[0] - radius * notch->out[1]);
    out = fabsf(out) < 1e-9f ? 0 : out; /* or silence would decay into slow denormals */
    *notch = (struct notch){{in, notch->in[0]}, {out, notch->out[0]}};
    return out;
}

void dial_tone_remove(dial_tone_filter *filter, float *to, const int16_t *from, size_t count)
{
    for (size_t n = 0; n < count; n++) {
        to[n] = (float)from[n] / 32768;
        for (size_t i = 0; i < 2; i++)
            to[n] = pass(&filter->notches[i], twice_cosine[i], to[n]);
    }
}
