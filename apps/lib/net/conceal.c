#include "apps/lib/net/conceal.h"

#include <math.h>
#include <string.h>
#include <sys/param.h>

enum {
    ORDER = 24, /* two tones need 4; the rest keeps noise from damping them */
    FADE = 16,  /* samples over which one side gives way to the other */
};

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

static void fill(const concealer *self, int16_t *gap, size_t count, const media *audio)
{
    int16_t before[CONCEAL_CONTEXT], after[CONCEAL_CONTEXT] = {0};
    td_convert(before, TD_S16, self->past, self->encoding, CONCEAL_CONTEXT);
    if (audio->count)
        td_convert(after, TD_S16, audio->frames, audio->encoding,
                   MIN(audio->count, CONCEAL_CONTEXT));
    double ahead[CONCEAL_CONTEXT + CONCEAL_MAX] = {0}, back[CONCEAL_CONTEXT + CONCEAL_MAX] = {0};
    for (size_t n = 0; n < CONCEAL_CONTEXT; n++) {
        ahead[n] = before[n];
        back[CONCEAL_CONTEXT - 1 - n] = after[n];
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

static void remember(concealer *self, const media *audio)
{
    const size_t count = audio->count;
    if (count >= CONCEAL_CONTEXT) { /* a copy of a fixed size is a few moves */
        const size_t first = count - CONCEAL_CONTEXT;
        self->encoding = audio->encoding;
        if (audio->encoding == TD_S16)
            memcpy(self->past, (const int16_t *)audio->frames + first, sizeof self->past);
        else
            memcpy(self->past, (const uint8_t *)audio->frames + first, CONCEAL_CONTEXT);
        return;
    }
    int16_t joined[2 * CONCEAL_CONTEXT];
    td_convert(joined, TD_S16, self->past, self->encoding, CONCEAL_CONTEXT);
    td_convert(joined + CONCEAL_CONTEXT, TD_S16, audio->frames, audio->encoding, count);
    self->encoding = TD_S16;
    memcpy(self->past, joined + count, sizeof self->past);
}

static void pass_audio(concealer *self, const media_sink *sink, const media *audio)
{
    remember(self, audio);
    sink->take(sink->context, audio);
}

void conceal_pass(concealer *self, const media_sink *sink, size_t pause, size_t lost,
                  const media *audio)
{
    if (pause || lost > CONCEAL_MAX)
        *self = (concealer){0};
    if (pause || (!lost && !audio->count))
        media_tell(sink, MEDIA_PAUSE, pause);
    if (lost > CONCEAL_MAX) {
        media_tell(sink, MEDIA_LOSS, lost);
    } else if (lost) {
        int16_t filling[CONCEAL_MAX];
        fill(self, filling, lost, audio);
        pass_audio(self, sink, &(media){.kind = MEDIA_CONCEALED, lost, filling, TD_S16});
    }
    if (audio->count)
        pass_audio(self, sink, audio);
}
