#include "apps/lib/explain/median.h"

#include <math.h>

void median_add(median *values, double value)
{
    if (isnan(value) || values->count == UINT32_MAX)
        return;
    const double share = (value - values->lowest) / (values->highest - values->lowest);
    values->counts[lround(MEDIAN_STEPS * fmax(0, fmin(1, share)))]++;
    values->count++;
}

static double quartile(const median *values, uint64_t quarters)
{
    uint64_t below = 0;
    for (int step = 0; step <= MEDIAN_STEPS; step++)
        if (4 * (below += values->counts[step]) > quarters * values->count)
            return values->lowest + (values->highest - values->lowest) * step / MEDIAN_STEPS;
    return NAN;
}

double median_of(const median *values)
{
    return quartile(values, 2);
}

double median_spread(const median *values)
{
    return quartile(values, 3) - quartile(values, 1);
}
