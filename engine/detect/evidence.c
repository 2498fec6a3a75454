#include "detect/evidence.h"

static td_pair mean_power(const td_fit *fit, int first, int last, td_pair about)
{
    td_pair sum = {0};
    for (int k = first; k < last; k++)
        sum += (fit->envelope[k] - about) * (fit->envelope[k] - about);
    return (sum + td_swapped(sum)) / (float)(last - first);
}

void td_measure_envelope(td_envelope_evidence *evidence, const td_fit *fit)
{
    const td_pair per_power = 1 / td_power(fit->mean), zero = {0};
    const int trim = fit->last - fit->first >= 4, inner = fit->last - fit->first - 2 * trim;
    /* The mean and the frequency have used up one and a half of the points. */
    evidence->wobble = mean_power(fit, fit->first + trim, fit->last - trim, fit->mean) * per_power *
                       ((float)inner / ((float)inner - 1.5f));
    const int from = fit->first > 5 ? fit->first - 5 : 0, to = fit->first - 1;
    evidence->before = from < to ? mean_power(fit, from, to, zero) * per_power : zero + 1;
}

void td_measure_rest(td_rest *rest, const td_kernel *kernel, const td_window *window,
                     const td_fit *fit)
{
    /* Keeps 2.5 ms clear of each edge, where a sender's ramp or a filter's ringing lies. */
    const int first = (int)fit->start + TD_SLICE / 2, room = (int)fit->end - TD_SLICE / 2 - first;
    rest->count = room > TD_LANES ? room / TD_LANES * TD_LANES : TD_LANES;
    rest->first = first + (room - rest->count) / 2;

    const td_pair power = td_fit_power(fit), frequency = fit->hz / TD_RATE_HZ;
    /* The mean has the phase of point 0, whose middle is half a sample before TD_SLICE. */
    const td_pair phase =
        td_angles(fit->mean) / (2 * TD_PI) + frequency * ((float)(rest->first - TD_SLICE) + 0.5f);
    const td_sinusoid tones[2] = {{sqrtf(power[0]) / 2, phase[0], frequency[0]},
                                  {sqrtf(power[2]) / 2, phase[2], frequency[2]}};
    kernel->subtract(rest->samples, window->samples + rest->first, rest->count, tones);
    memset(rest->samples + rest->count, 0, TD_LANES * sizeof *rest->samples);
    const float energy = kernel->correlate(rest->samples, rest->samples, rest->count);
    rest->share = 8 * td_max(energy, 1) / ((float)rest->count * (power[0] + power[2]));
}
