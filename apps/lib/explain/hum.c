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

static bool stands_out(const double *sum, uint64_t spectra)
{
    double beside = 0;
    for (int k = NEAR; k <= FAR; k++)
        beside += (sum[k] + sum[-k]) / (2 * (FAR - NEAR + 1));
    return *sum > sum[-1] && *sum >= sum[1] && *sum - beside > PROMINENCE_DB * (double)spectra;
}

bool hum_find(const hum_finder *finder, double *hz, double *dbm0)
{
    const double *sum = finder->sum_dbm0, *peak = NULL;
    for (int k = LOWEST_BIN; k <= HIGHEST_BIN; k++)
        if (stands_out(&sum[k], finder->spectra) && (!peak || sum[k] > *peak))
            peak = &sum[k];
    if (!peak)
        return false;
    /* The top of a parabola through three bins. */
    const double tilt = peak[-1] - peak[1], offset = tilt / (2 * (peak[-1] - 2 * *peak + peak[1]));
    *hz = ((double)(peak - sum) + offset) * SPECTRUM_RATE_HZ / SIZE;
    *dbm0 = (*peak - tilt * offset / 4) / (double)finder->spectra;
    return true;
}
