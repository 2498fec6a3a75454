#include "sound/notch.h"

#include <math.h>

/* The width at -3 dB, as a share of the frequency. A tone that is 0.5% off is then 30 dB down, and
 * the highest tone's notch ends at 300 Hz. */
static const double width = 1 / 3.0;

notch notch_at(double hz, uint32_t rate_hz)
{
    const double turn = 2 * M_PI * hz / rate_hz, gain = 1 / (1 + tan(turn * width / 2));
    return (notch){.gain = gain, .b1 = -2 * gain * cos(turn), .a2 = 2 * gain - 1};
}

void notch_filter(notch *self, int16_t *out, const int16_t *in, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const double x = in[i], y = self->gain * x + self->s1;
        self->s1 = self->b1 * (x - y) + self->s2;
        self->s2 = self->gain * x - self->a2 * y;
        out[i] = (int16_t)lrint(fmax(INT16_MIN, fmin(y, INT16_MAX)));
    }
    if (fabs(self->s1) + fabs(self->s2) <
        1e-9) /* or silence would make denormals, which are slow */
        self->s1 = self->s2 = 0;
}
