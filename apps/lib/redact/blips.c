#include "apps/lib/redact/blips.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/report.h"
#include "apps/lib/spectrum/spectrum.h"

#define BIN(hz) ((hz)*SIZE / SPECTRUM_RATE_HZ)
#define NEAREST_BIN(hz) BIN((hz) + SPECTRUM_RATE_HZ / SIZE / 2)

enum {
    MS = SPECTRUM_RATE_HZ / 1000,
    WINDOW = 24 * MS,
    HOP = 8 * MS,
    SIZE = 256,
    BINS = BIN(3400),
    OVERLAP = WINDOW / HOP, /* spectra this far apart share no sample */
    AROUND = 48,            /* spectra on each side that give the background: 384 ms */
    KEPT = 2 * AROUND + 1,
    STEADY = 8,  /* spectra for which one estimate of the background serves */
    RINGING = 8, /* spectra: 64 ms, less than a stressed vowel or a note */
};

/* The two groups of tones, with the skirts of a 20 ms burst, and the rest of a voice. */
enum { BELOW, LOW, HIGH, ABOVE, BANDS };
static const int edges[BANDS + 1] = {BIN(200), BIN(630), BIN(1080), BIN(1580), BINS};

/* Of the twelve keys that telephones have. */
static const int rows[] = {NEAREST_BIN(697), NEAREST_BIN(770), NEAREST_BIN(852), NEAREST_BIN(941),
                           0};
static const int columns[] = {NEAREST_BIN(1209), NEAREST_BIN(1336), NEAREST_BIN(1477), 0};

/* Ratios of power. */
static const float rise = 2.5f;         /* noise in the keys' band seldom doubles for a moment */
static const float fall = 2.5f;         /* within RINGING, in a room as loud as the source */
static const float above_noise = 20;    /* a remnant as loud as white noise reaches 100 */
static const float least_purity = .33f; /* noise has a seventh in two humps */
static const float clear = 300;         /* noise this far down no longer spoils the purity, */
static const float clear_purity = .45f; /* but a codec still does */
static const float faded = 4;           /* a moment this far below a blip is only its tail */
static const float most_lasting = 0.4f; /* of a blip's power, in the sound around it */
static const float noise_mean = 1.25f;  /* above its lower tercile */
static const float flutter[BANDS] = {2, 2, 2, 1.6f}; /* that steady noise does not keep up */
static const float hump_bins = 2;                    /* the noise bandwidth of the window */
static const float faintest = 1e-7f;                 /* -70 dBm0 */
static const float quietest = 1e-9f; /* a bin's background: about the last bit of 16 */

typedef struct moment {
    float band[BANDS];
    float hump[2]; /* the loudest row, and column */
} moment;

struct blip_finder {
    blip_handlers handlers;
    spectrum *analyser;
    moment moments[KEPT]; /* the latest is last */
    float background[BANDS];
    uint64_t count, end; /* spectra so far; and in all, once that is known */
};

static int width(int band)
{
    return edges[band + 1] - edges[band];
}

static float loudest(const float *power, const int *bins)
{
    float most = 0;
    for (; *bins; bins++)
        most = MAX(most, power[*bins]);
    return most;
}

static moment measure(const float *dbm0)
{
    moment now = {0};
    float power[BINS];
    for (int band = 0; band < BANDS; band++)
        for (int k = edges[band]; k < edges[band + 1]; k++)
            now.band[band] += power[k] = expf(dbm0[k] * (float)(M_LN10 / 10));
    now.hump[0] = loudest(power, rows);
    now.hump[1] = loudest(power, columns);
    return now;
}

static float inside(const moment *now)
{
    return now->band[LOW] + now->band[HIGH];
}

/* The value that would be at `rank` if they were sorted, by Hoare's selection. */
static float select_rank(float *values, int count, int rank)
{
    for (int left = 0, right = count - 1; left < right;) {
        const float pivot = values[rank];
        int up = left, down = right;
        while (up <= down) {
            while (values[up] < pivot)
                up++;
            while (values[down] > pivot)
                down--;
            if (up <= down) {
                const float other = values[up];
                values[up++] = values[down];
                values[down--] = other;
            }
        }
        left = down < rank ? up : left;
        right = up > rank ? down : right;
    }
    return values[rank];
}

/* From the lower tercile: the quietest moments may be lost packets, and speech fills the median. */
static void estimate_background(blip_finder *finder)
{
    const int first = KEPT - (int)MIN(finder->count, KEPT);
    const int count = KEPT - first - (int)(finder->count - MIN(finder->count, finder->end));
    for (int band = 0; band < BANDS && count > 0; band++) {
        float powers[KEPT];
        for (int i = 0; i < count; i++)
            powers[i] = finder->moments[first + i].band[band];
        finder->background[band] =
            MAX(noise_mean * select_rank(powers, count, count / 3), quietest * (float)width(band));
    }
}

/* The power above the background that stays throughout RINGING. */
static float lasting(const blip_finder *finder, const moment *now, int band)
{
    float least = INFINITY;
    for (const moment *at = now - RINGING / 2; at <= now + RINGING / 2; at++)
        least = MIN(least, (at[-1].band[band] + at->band[band] + at[1].band[band]) / 3);
    const float background = finder->background[band];
    return least > flutter[band] * background ? least - background : 0;
}

static float lasting_inside(const blip_finder *finder, const moment *now)
{
    return lasting(finder, now, LOW) + lasting(finder, now, HIGH);
}

static float above_background(const blip_finder *finder, const moment *now)
{
    return now->hump[0] * (float)width(LOW) / finder->background[LOW] +
           now->hump[1] * (float)width(HIGH) / finder->background[HIGH];
}

/* It is the highest in its window, stands above what came just before, and is soon over. */
static bool is_brief(const blip_finder *finder, const moment *now, float height)
{
    float before = 0, after = INFINITY;
    for (int i = 1; i <= OVERLAP; i++) {
        if (above_background(finder, now - i) >= height ||
            above_background(finder, now + i) > height)
            return false;
        before += inside(now - OVERLAP - i) / OVERLAP;
    }
    for (int i = OVERLAP; i <= RINGING; i++)
        after = MIN(after, inside(now + i));
    if (inside(now) <= rise * before || inside(now) <= fall * after)
        return false;
    for (int i = -RINGING - OVERLAP; i <= RINGING + OVERLAP; i++)
        if (lasting_inside(finder, now + i) > most_lasting * inside(now))
            return false;
    return true;
}

static float purity_of(const moment *now)
{
    return hump_bins * (now->hump[0] + now->hump[1]) / inside(now);
}

/* A codec smears the first frame of a sound, and has learnt its spectrum by the next. */
static bool turns_pure(const moment *now)
{
    for (const moment *at = now; at <= now + OVERLAP; at++)
        if (inside(at) > inside(now) / faded && purity_of(at) > clear_purity)
            return true;
    return false;
}

static void find_blip(const blip_finder *finder, const moment *now, uint64_t time)
{
    const float height = above_background(finder, now), humps = now->hump[0] + now->hump[1];
    const float purity = purity_of(now);
    if (humps > faintest && height > above_noise &&
        (height > clear ? turns_pure(now) : purity > least_purity) && is_brief(finder, now, height))
        finder->handlers.on_blip(finder->handlers.context,
                                 &(blip){time, time + WINDOW,
                                         10 * log10f(MAX(now->hump[0], now->hump[1])),
                                         10 * log10f(height), purity});
}

static void add_moment(blip_finder *finder, moment latest)
{
    memmove(finder->moments, finder->moments + 1, (KEPT - 1) * sizeof *finder->moments);
    finder->moments[KEPT - 1] = latest;
    if (finder->count++ < AROUND)
        return;
    const uint64_t index = finder->count - 1 - AROUND;
    const moment *now = &finder->moments[AROUND];
    if (index % STEADY == 0)
        estimate_background(finder);
    const lasting_sound sound = {index * HOP, lasting_inside(finder, now),
                                 lasting(finder, now, BELOW) + lasting(finder, now, ABOVE)};
    if (sound.inside > 0 || sound.outside > 0)
        finder->handlers.on_sound(finder->handlers.context, &sound);
    /* A sound that an end of the recording cuts off has not been seen to rise, or to fall. */
    if (index > OVERLAP && index + RINGING < finder->end)
        find_blip(finder, now, sound.time);
}

static void add_spectrum(void *context, const float *dbm0)
{
    add_moment(context, measure(dbm0));
}

blip_finder *blips_create(blip_handlers handlers)
{
    blip_finder *finder = must(calloc(1, sizeof *finder));
    finder->handlers = handlers;
    finder->end = UINT64_MAX;
    finder->analyser =
        spectrum_create((spectrum_shape){WINDOW, HOP, SIZE, BINS}, add_spectrum, finder);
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

void blips_finish(blip_finder *finder)
{
    finder->end = finder->count;
    for (int i = 0; i < AROUND; i++)
        add_moment(finder, (moment){0});
}
