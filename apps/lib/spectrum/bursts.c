/* Short spectra show where two lines run. Each run is then measured once, in the samples. */
#include "apps/lib/spectrum/bursts.h"

#include <liquid/liquid.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <tonedial/base.h>

#include "apps/lib/base/report.h"
#include "apps/lib/spectrum/spectrum.h"

enum {
    MS = SPECTRUM_RATE_HZ / 1000,
    WINDOW = 24 * MS, /* its leak from one group of tones into the other is below -50 dB */
    HOP = 5 * MS,
    SIZE = 256,
    BLUR = WINDOW / 4,
    BREAK = 3 * HOP,    /* a click or a lost phase hides the lines for so long */
    SETTLING = 30 * MS, /* an overshoot has ended by then */
    MEASURED = 64 * MS, /* a swelling tone is still about steady over this */
    HISTORY = 2048,
    ABOVE_FLOOR_DB = 9,   /* each line, above the mean level of the spectrum */
    BELOW_LOUDEST_DB = 3, /* the louder line, below the loudest bin */
    JUMP_DB = 15,         /* lines that fall by more have ended; those that rise so are new */
    FAINTEST_DBM0 = -90,  /* the last bit of 16 */
    /* Above any other line. 90 minutes of 100 voices had one sure pair and 27 doubtful ones. Keys
     * of 10 ms are sure in noise 15 dB below them. */
    SURE_DB = 13,
    DOUBTFUL_DB = 5,
    DB_A_PERCENT = 4,
    MOST_ERROR_PCT = 5,
    /* A remnant that a codec has smeared is still a blip out of silence, which a voice is not. */
    BLIP = 30 * MS,
    BLIP_SNR_DB = 3,
    BLIP_QUIET_DB = 15,
    LIKELY_BLIP_DB = 7,
    DOUBTFUL_BLIP_DB = -6,
};

#define BIN(hz) ((hz)*SIZE / SPECTRUM_RATE_HZ)

typedef struct lines {
    char key; /* 0 if there are none */
    float hz[2], dbm0;
} lines;

struct burst_finder {
    burst_handler *handler;
    void *context;
    spectrum *analyser;
    iirfilt_rrrf high_pass;
    float raw[HISTORY], filtered[HISTORY]; /* rings */
    uint64_t fed, centre;                  /* the latter of the next spectrum's window */

    lines run;           /* as they were at their loudest */
    float settled_hz[2]; /* the best guess at the tones, for the fit to start from */
    burst found;
    bool measured;
};

/* Which tone of a group is nearest, and how far off it is. */
static int nearest_tone(int group, float hz, float *error_pct)
{
    int best = 0;
    *error_pct = INFINITY;
    for (int i = 0; i < 4; i++) {
        float tones_hz[2];
        td_key_tones(TD_KEYS[5 * i], &tones_hz[0], &tones_hz[1]);
        const float error = 100 * fabsf(hz / tones_hz[group] - 1);
        if (error < *error_pct) {
            *error_pct = error;
            best = i;
        }
    }
    return best;
}

/* And how far off the worse tone is. */
static char nearest_key(const float hz[2], float *error_pct)
{
    float low_pct, high_pct;
    const int row = nearest_tone(0, hz[0], &low_pct), column = nearest_tone(1, hz[1], &high_pct);
    *error_pct = fmaxf(low_pct, high_pct);
    return TD_KEYS[4 * row + column];
}

static lines find_lines(const float *dbm0)
{
    static const int bands[2][2] = {{BIN(660), BIN(1000)}, {BIN(1160), BIN(1720)}};
    const int first = BIN(250), end = BIN(2500);
    float floor = 0, loudest = -INFINITY;
    for (int k = first; k < end; k++) {
        floor += dbm0[k] / (end - first);
        loudest = MAX(loudest, dbm0[k]);
    }
    lines seen = {.dbm0 = -INFINITY};
    for (int group = 0; group < 2; group++) {
        const float *peak = NULL;
        for (const float *at = dbm0 + bands[group][0]; at <= dbm0 + bands[group][1]; at++)
            if (*at > at[-1] && *at >= at[1] && (!peak || *at > *peak))
                peak = at;
        if (!peak || *peak < fmaxf(floor + ABOVE_FLOOR_DB, FAINTEST_DBM0))
            return seen;
        seen.hz[group] = ((float)(peak - dbm0) + spectrum_top(peak[-1], *peak, peak[1])) *
                         SPECTRUM_RATE_HZ / SIZE;
        seen.dbm0 = fmaxf(seen.dbm0, *peak);
    }
    float error_pct;
    if (seen.dbm0 > loudest - BELOW_LOUDEST_DB)
        seen.key = nearest_key(seen.hz, &error_pct);
    return seen;
}

static float peak_of(const float *samples, piece part)
{
    float peak = 0;
    for (size_t n = part.from; n < part.to; n++)
        peak = fmaxf(peak, fabsf(samples[n]));
    return peak;
}

/* The window blurs a run's edges, so they are sought in the samples. A long run is measured while
 * it sounds, and where it has settled. */
static void measure(burst_finder *finder, bool ended)
{
    burst *found = &finder->found;
    const uint64_t from = found->start - MIN(found->start, BLUR);
    const size_t length = found->end - from, count = length + BLUR;
    float samples[TWO_TONES_LONGEST] = {0};
    _Static_assert(SETTLING + MEASURED + BREAK + HOP + 2 * BLUR <= TWO_TONES_LONGEST, "room");
    for (size_t n = 0; n < count; n++)
        samples[n] = finder->filtered[(from + n) % HISTORY];
    piece part = two_tones_locate(samples, count, finder->settled_hz);
    const piece opening = {0, MIN(part.from, 3 * BLUR) + SETTLING};
    if (length < opening.to + WINDOW) {
        found->start = from + part.from;
        found->end = from + part.to;
    } else {
        if (part.from < 3 * BLUR)
            found->start = from + part.from;
        if (ended && part.to + 2 * BLUR > length)
            found->end = from + part.to;
        part = (piece){opening.to, MIN(opening.to + MEASURED, length - 2 * BLUR)};
        found->overshoot_db = 20 * log10f(peak_of(samples, opening) / peak_of(samples, part));
        for (size_t n = part.from; n < part.to; n++)
            found->offset += finder->raw[(from + n) % HISTORY] / (part.to - part.from);
    }
    found->tones = two_tones_fit(samples + part.from, part.to - part.from, finder->settled_hz);
    finder->measured = true;
}

static bool is_blip(const burst_finder *finder)
{
    const burst *found = &finder->found;
    if (found->end - found->start > BLIP || found->tones.snr_db < BLIP_SNR_DB)
        return false;
    const uint64_t to = found->start + HISTORY - 2 * HOP, count = 50 * MS;
    float power = 0;
    for (uint64_t at = to - count; at < to; at++)
        power += finder->filtered[at % HISTORY] * finder->filtered[at % HISTORY] / count;
    return 10 * log10f(2 * power) + FULL_SCALE_DBM0 <
           fmaxf(found->tones.dbm0[0], found->tones.dbm0[1]) - BLIP_QUIET_DB;
}

static void end_run(burst_finder *finder)
{
    burst *found = &finder->found;
    finder->run.key = 0;
    if (found->end <= found->start + HOP)
        return;
    if (!finder->measured)
        measure(finder, true);
    float error_pct;
    found->key = nearest_key(found->tones.hz, &error_pct);
    /* Tones that are out of tune must stand clearer, until they lie between two keys' tones. */
    const float merit_db = found->tones.clear_db - DB_A_PERCENT * fmaxf(error_pct - 1, 0);
    const bool blip = is_blip(finder);
    found->sure = merit_db >= SURE_DB;
    found->likely = merit_db >= (blip ? LIKELY_BLIP_DB : SURE_DB);
    if (merit_db >= (blip ? DOUBTFUL_BLIP_DB : DOUBTFUL_DB) && error_pct < MOST_ERROR_PCT)
        finder->handler(finder->context, found);
}

static void add_spectrum(void *context, const float *dbm0)
{
    burst_finder *finder = context;
    burst *found = &finder->found;
    lines *run = &finder->run;
    const lines seen = find_lines(dbm0);
    const uint64_t now = finder->centre;
    finder->centre += HOP;
    if (run->key) {
        const bool same = seen.key == run->key;
        const bool is_break =
            same ? seen.dbm0 < run->dbm0 - JUMP_DB : !seen.key || seen.dbm0 < run->dbm0;
        if (is_break && now < found->end + BREAK)
            return;
        if (is_break || !same || seen.dbm0 > run->dbm0 + JUMP_DB)
            end_run(finder);
    }
    if (!seen.key)
        return;
    if (!run->key) {
        *found = (burst){.start = now - MIN(now, HOP / 2)};
        finder->measured = false;
    }
    if (!run->key || seen.dbm0 > run->dbm0)
        *run = seen;
    found->end = now + HOP / 2;
    if (seen.dbm0 == run->dbm0 || found->end == found->start + SETTLING + 3 * HOP)
        memcpy(finder->settled_hz, seen.hz, sizeof seen.hz);
    if (!finder->measured && found->end >= found->start + SETTLING + MEASURED)
        measure(finder, false);
}

burst_finder *bursts_create(burst_handler *handler, void *context)
{
    burst_finder *finder = must(calloc(1, sizeof *finder));
    finder->handler = handler;
    finder->context = context;
    finder->analyser =
        spectrum_create((spectrum_shape){WINDOW, HOP, SIZE, BIN(2500)}, add_spectrum, finder);
    /* Against DC and hum. It keeps the low harmonics by which a voice is known. */
    finder->high_pass = must(
        iirfilt_rrrf_create_prototype(LIQUID_IIRDES_BUTTER, LIQUID_IIRDES_HIGHPASS,
                                      LIQUID_IIRDES_SOS, 2, 200.0f / SPECTRUM_RATE_HZ, 0, 1, 60));
    spectrum_feed(finder->analyser, NULL, WINDOW / 2);
    return finder;
}

void bursts_destroy(burst_finder *finder)
{
    spectrum_destroy(finder->analyser);
    iirfilt_rrrf_destroy(finder->high_pass);
    free(finder);
}

void bursts_feed(burst_finder *finder, const float *samples, size_t count)
{
    const float bias = 1e-9f; /* keeps the filter from slow denormal numbers in silence */
    for (size_t n = 0; n < count; n++) {
        const size_t at = finder->fed++ % HISTORY;
        finder->raw[at] = fabsf(samples[n]) < 1e3f ? samples[n] : 0; /* NaN would stay for good */
        iirfilt_rrrf_execute(finder->high_pass, finder->raw[at] + bias, &finder->filtered[at]);
        spectrum_feed(finder->analyser, &finder->filtered[at], 1);
    }
}

void bursts_finish(burst_finder *finder)
{
    static const float silence[BURST_DELAY];
    bursts_feed(finder, silence, BURST_DELAY);
}
