#include "apps/lib/explain/hum.h"

#include <math.h>

enum {
    SIZE = 4096,
    LOWEST_BIN = 23,   /* 45 Hz */
    HIGHEST_BIN = 132, /* 258 Hz, above the highest CTCSS tone */
    NEAR = 3,          /* bins from a peak, where the window's main lobe has ended */
    FAR = 7,
    /* Above its neighbours. The peaks of one spectrum of noise reach about 12 dB. */
    PROMINENCE_DB = 16,
    HARMONIC_DB = 10, /* less will do where the place is known */
};

static void add_spectrum(void *context, const float *dbm0)
{
    hum_finder *finder = context;
    bool sounds = false; /* a closed squelch says nothing of hum */
    for (int k = LOWEST_BIN; k < HUM_BINS; k++)
        sounds |= dbm0[k] > SPECTRUM_FLOOR_DBM0 + 30;
    for (int k = 0; k < HUM_BINS && sounds; k++)
        finder->sum_dbm0[k] += dbm0[k];
    finder->spectra += sounds;
}

void hum_start(hum_finder *finder)
{
    const spectrum_shape shape = {.window = SIZE, .hop = SIZE, .size = SIZE, .bins = HUM_BINS};
    *finder = (hum_finder){.analyser = spectrum_create(shape, add_spectrum, finder)};
}

void hum_stop(hum_finder *finder)
{
    spectrum_destroy(finder->analyser);
}

static bool stands_out(const double *sum, uint64_t spectra, double by_db)
{
    double beside = 0;
    for (int k = NEAR; k <= FAR; k++)
        beside += (sum[k] + sum[-k]) / (2 * (FAR - NEAR + 1));
    return *sum > sum[-1] && *sum >= sum[1] && *sum - beside > by_db * (double)spectra;
}

static double frequency_of(const double *sum, int k)
{
    return (k + (double)spectrum_top(sum[k - 1], sum[k], sum[k + 1])) * SPECTRUM_RATE_HZ / SIZE;
}

bool hum_find(const hum_finder *finder, double *hz, double *dbm0)
{
    const double *sum = finder->sum_dbm0;
    int peak = 0;
    for (int k = LOWEST_BIN; k <= HIGHEST_BIN; k++)
        if (stands_out(&sum[k], finder->spectra, PROMINENCE_DB) && (!peak || sum[k] > sum[peak]))
            peak = k;
    if (!peak)
        return false;
    const double *at = &sum[peak];
    *hz = frequency_of(sum, peak);
    *dbm0 =
        (*at - (at[-1] - at[1]) * spectrum_top(at[-1], *at, at[1]) / 4) / (double)finder->spectra;
    return true;
}

static bool has_line_at(const hum_finder *finder, double hz)
{
    const int nearest = (int)lround(hz * SIZE / SPECTRUM_RATE_HZ);
    for (int k = nearest - 1; k <= nearest + 1; k++)
        if (stands_out(&finder->sum_dbm0[k], finder->spectra, HARMONIC_DB) &&
            fabs(frequency_of(finder->sum_dbm0, k) - hz) < 1)
            return true;
    return false;
}

double hum_fundamental(const hum_finder *finder, double hz)
{
    for (int mains_hz = 50; mains_hz <= 60; mains_hz += 10) {
        const long own = lround(hz / mains_hz);
        const double fundamental = hz / (double)own;
        if (fabs(fundamental / mains_hz - 1) > 0.04) /* a generator, or a recorder's clock */
            continue;
        /* A CTCSS tone may have harmonics of its own. */
        for (long n = 1; n * fundamental * SIZE < HIGHEST_BIN * SPECTRUM_RATE_HZ; n++)
            if (n % own && has_line_at(finder, n * fundamental))
                return fundamental;
    }
    return 0;
}
