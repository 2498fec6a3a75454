#include "apps/lib/net/conceal.h"

#include <math.h>
#include <string.h>

enum {
    ORDER = 24, /* two tones need 4; the rest keeps noise from damping them */
    FADE = 16,  /* samples over which one side gives way to the other */
};

void conceal_remember(gw_concealer *concealer, const int16_t *samples, size_t count)
{
    const size_t taken = count < CONCEAL_CONTEXT ? count : CONCEAL_CONTEXT;
    int16_t *end = concealer->past + CONCEAL_CONTEXT - taken;
    memmove(concealer->past, concealer->past + taken, (CONCEAL_CONTEXT - taken) * sizeof *end);
    if (samples)
        memcpy(end, samples + count - taken, taken * sizeof *end);
    else
        memset(end, 0, taken * sizeof *end);
}

/* Burg's method, whose predictor is always stable: x[n] is near -sum of a[k] x[n - k]. The
 * parabolic weights keep a tone's phase from biasing its frequency. */
static void fit(double a[ORDER + 1], const double *x)
{
    double forward[CONCEAL_CONTEXT], backward[CONCEAL_CONTEXT];
    memcpy(forward, x, sizeof forward);
    memcpy(backward, x, sizeof backward);
    a[0] = 1;
    for (int order = 1; order <= ORDER; order++) {
        double cross = 0, power = 1; /* not 0, for silence */
        for (int n = order; n < CONCEAL_CONTEXT; n++) {
            const double weight = (n - order + 1.0) * (CONCEAL_CONTEXT - n);
            cross += weight * forward[n] * backward[n - 1];
            power += weight * (forward[n] * forward[n] + backward[n - 1] * backward[n - 1]);
        }
        const double reflection = -2 * cross / power;
        for (int n = CONCEAL_CONTEXT - 1; n >= order; n--) {
            backward[n] = backward[n - 1] + reflection * forward[n];
            forward[n] += reflection * backward[n - 1];
        }
        a[order] = 0;
        for (int k = 0; k <= order / 2; k++) {
            const double low = a[k], high = a[order - k];
            a[k] = low + reflection * high;
            a[order - k] = high + reflection * low;
        }
    }
}

/* Continues the CONCEAL_CONTEXT samples at the head of x by `count` more. */
static void predict(double *x, size_t count)
{
    double a[ORDER + 1];
    fit(a, x);
    for (size_t n = CONCEAL_CONTEXT; n < CONCEAL_CONTEXT + count; n++)
        for (size_t k = 1; k <= ORDER; k++)
            x[n] -= a[k] * x[n - k];
}

void conceal_fill(const gw_concealer *concealer, int16_t *gap, size_t count, const int16_t *after,
                  size_t after_count)
{
    double ahead[CONCEAL_CONTEXT + CONCEAL_MAX] = {0}, back[CONCEAL_CONTEXT + CONCEAL_MAX] = {0};
    for (size_t n = 0; n < CONCEAL_CONTEXT; n++) {
        ahead[n] = concealer->past[n];
        back[CONCEAL_CONTEXT - 1 - n] = n < after_count ? after[n] : 0;
    }
    predict(ahead, count);
    predict(back, count);
    for (size_t n = 0; n < count; n++) {
        const double late = fmin(1, fmax(0, 0.5 + ((double)n - (double)count / 2) / FADE));
        const double sample =
            (1 - late) * ahead[CONCEAL_CONTEXT + n] + late * back[CONCEAL_CONTEXT + count - 1 - n];
        gap[n] = (int16_t)fmin(INT16_MAX, fmax(INT16_MIN, sample));
    }
}
