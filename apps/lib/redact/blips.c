#include "apps/lib/redact/blips.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/report.h"
#include "apps/lib/spectrum/spectrum.h"

#define BIN(hz) ((hz)*SIZE / SPECTRUM_RATE_HZ)

enum {
    MS = SPECTRUM_RATE_HZ / 1000,
    WINDOW = 24 * MS,
    HOP = 8 * MS,
    SIZE = 256,
    OVERLAP = WINDOW / HOP, /* spectra this far apart share no sample */
    AROUND = 32,            /* spectra on each side: 256 ms, which is a syllable */
    KEPT = 2 * AROUND + 1,
    RINGING = 9, /* spectra: 72 ms, less than a stressed vowel or a note */
    /* The tones of the twelve keys that telephones have, and the skirts of a 20 ms burst. */
    KEYS_FROM = BIN(630),
    KEYS_MIDDLE = BIN(1080),
    KEYS_TO = BIN(1580),
    VOICE_FROM = BIN(200),
    VOICE_TO = BIN(3400),
    HUMP = 2, /* bins on each side of its top: a 20 ms tone's main lobe */
    FAINTEST_DBM0 = -70,
};

/* Ratios of power. With them, about 99% of 3,900 remnants through random channels were blips, and
 * hardly one sound in an hour of speech. */
static const float rise = 3;         /* noise in the keys' band seldom doubles for a moment */
static const float above_noise = 5;  /* keys as loud as white noise reach this */
static const float fall = 4;         /* within RINGING, in a room that is as loud as the source */
static const float flutter = 1.25f;  /* of steady noise, above its lower quartile */
static const float above_voice = 15; /* a codec's own noise is fainter */
static const float in_humps = 0.6f;  /* their share of the band; noise has a third there */
static const float most_twist = 300; /* a room's notch may take one tone down by 25 dB */

typedef struct moment {
    float inside, outside; /* the keys' band */
    float top;             /* of the louder hump; 0 if there are not two */
} moment;

struct blip_finder {
    blip_handler *handler;
    void *context;
    spectrum *analyser;
    moment moments[KEPT]; /* the latest is last */
    uint64_t count;
};

static float sum(const float *power, int from, int to)
{
    float all = 0;
    for (int k = from; k < to; k++)
        all += power[k];
    return all;
}

/* The highest peak's bin; 0 if there is none. */
static int peak(const float *power, int from, int to)
{
    int best = 0;
    for (int k = from; k < to; k++)
        if (power[k] > power[k - 1] && power[k] >= power[k + 1] && power[k] > power[best])
            best = k;
    return best;
}

static moment measure(const float *dbm0)
{
    float power[VOICE_TO] = {0};
    for (int k = VOICE_FROM; k < VOICE_TO; k++)
        power[k] = expf(dbm0[k] * (float)(M_LN10 / 10));
    moment now = {.inside = sum(power, KEYS_FROM, KEYS_TO),
                  .outside = sum(power, VOICE_FROM, KEYS_FROM) + sum(power, KEYS_TO, VOICE_TO)};
    const int low = peak(power, KEYS_FROM + 1, KEYS_MIDDLE - HUMP),
              high = peak(power, KEYS_MIDDLE + HUMP, KEYS_TO);
    const float top = MAX(power[low], power[high]);
    if (low && high && top < most_twist * MIN(power[low], power[high]) &&
        sum(power, low - HUMP, low + HUMP + 1) + sum(power, high - HUMP, high + HUMP + 1) >
            in_humps * now.inside)
        now.top = top;
    return now;
}

static int by_size(const void *one, const void *other)
{
    const float *a = one, *b = other;
    return (*a > *b) - (*a < *b);
}

/* It is the loudest in its window, and stands above what came just before. */
static bool is_onset(const moment *now)
{
    float before = 0;
    for (int i = 1; i <= OVERLAP; i++) {
        if (now[-i].inside >= now->inside || now[i].inside > now->inside)
            return false;
        before += now[-OVERLAP - i].inside / OVERLAP;
    }
    return now->inside > rise * before;
}

/* The highest power that lasts for so many spectra. */
static float lasting(const float power[KEPT], int spectra)
{
    float highest = 0;
    for (int first = 0; first + spectra <= KEPT; first++) {
        float lowest = power[first];
        for (int i = 1; i < spectra; i++)
            lowest = MIN(lowest, power[first + i]);
        highest = MAX(highest, lowest);
    }
    return highest;
}

/* The lower quartile: the quietest moment may be a lost packet, and speech fills the median. */
static float background(const float power[KEPT])
{
    float sorted[KEPT];
    memcpy(sorted, power, sizeof sorted);
    qsort(sorted, KEPT, sizeof *sorted, by_size);
    return sorted[KEPT / 4];
}

/* A remnant's own edges click outside the band, but a click is over within one window. */
static bool is_alone(const moment *now)
{
    float inside[KEPT], outside[KEPT];
    for (int i = 0; i < KEPT; i++) {
        inside[i] = now[i - AROUND].inside;
        outside[i] = now[i - AROUND].outside;
    }
    return now->inside > fall * lasting(inside, RINGING) &&
           now->inside > above_noise * background(inside) &&
           now->inside >
               above_voice * (lasting(outside, OVERLAP + 1) - flutter * background(outside));
}

static void add_spectrum(void *context, const float *dbm0)
{
    blip_finder *finder = context;
    memmove(finder->moments, finder->moments + 1, (KEPT - 1) * sizeof *finder->moments);
    finder->moments[KEPT - 1] = measure(dbm0);
    const moment *now = &finder->moments[AROUND];
    const uint64_t start = (finder->count++ - AROUND) * HOP;
    if (now->top > 0 && 10 * log10f(now->top) > FAINTEST_DBM0 && is_onset(now) && is_alone(now))
        finder->handler(finder->context, start, start + WINDOW, 10 * log10f(now->top));
}

blip_finder *blips_create(blip_handler *handler, void *context)
{
    blip_finder *finder = must(calloc(1, sizeof *finder));
    finder->handler = handler;
    finder->context = context;
    finder->analyser =
        spectrum_create((spectrum_shape){WINDOW, HOP, SIZE, VOICE_TO}, add_spectrum, finder);
    return finder;
}

void blips_destroy(blip_finder *finder)
{
    spectrum_destroy(finder->analyser);
    free(finder);
}

void blips_feed(blip_finder *finder, const float *samples, size_t count)
{
    spectrum_feed(finder->analyser, samples, count);
}

/* A sound that the end cuts off has not been seen to fall. */
void blips_finish(blip_finder *finder)
{
    spectrum_feed(finder->analyser, NULL, (AROUND - RINGING) * HOP);
}
