#include "vectors/channel/dsp.h"

#include <stdlib.h>

#include "apps/lib/base/report.h"
#include "vectors/channel/random.h"

float *dsp_zeros(size_t count)
{
    return must(calloc(count + 1, sizeof(float)));
}

float *dsp_noise(size_t count, uint64_t *random)
{
    float *noise = dsp_zeros(count + 1);
    for (size_t n = 0; n < count; n += 2)
        random_gaussians(random, noise + n);
    return noise;
}

double dsp_power(const float *x, size_t count)
{
    double sum = 0;
    for (size_t n = 0; n < count; n++)
        sum += (double)x[n] * x[n];
    return count ? sum / (double)count : 0;
}

void dsp_scale(float *x, size_t count, double gain)
{
    for (size_t n = 0; n < count; n++)
        x[n] *= (float)gain;
}

/* By the recurrence sin(a + w) = 2 cos(w) sin(a) - sin(a - w). */
void dsp_add_sine(float *x, size_t count, double frequency, double amplitude, uint64_t *random)
{
    const double phase = 2 * M_PI * random_share(random), step = 2 * M_PI * frequency;
    const double coefficient = 2 * cos(step);
    double now = amplitude * sin(phase), before = amplitude * sin(phase - step);
    for (size_t n = 0; n < count; n++) {
        x[n] += (float)now;
        const double next = coefficient * now - before;
        before = now;
        now = next;
    }
}

/* y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2] */
typedef struct biquad {
    double b0, b1, b2, a1, a2;
} biquad;

static void run_biquad(float *x, size_t count, biquad f)
{
    const double inaudible = 1e-15; /* below it, a decay would go on into slow denormal numbers */
    double x1 = 0, x2 = 0, y1 = 0, y2 = 0;
    for (size_t n = 0; n < count; n++) {
        double y = f.b0 * x[n] + f.b1 * x1 + f.b2 * x2 - f.a2 * y2 - f.a1 * y1;
        if (fabs(y) < inaudible && fabs(y1) < inaudible)
            y = y1 = 0;
        x2 = x1, x1 = x[n], y2 = y1, y1 = y;
        x[n] = (float)y;
    }
}

/* The bilinear transform of each pair of poles, and of the real pole of an odd order. */
void dsp_butterworth(float *x, size_t count, dsp_pass pass, double corner, int order)
{
    const double k = tan(M_PI * fmin(corner, 0.499)), sign = pass == DSP_LOW_PASS ? 1 : -1;
    for (int pair = 0; pair < order / 2; pair++) {
        const double damping = 2 * sin(M_PI * (2 * pair + 1) / (2 * order));
        const double a0 = 1 + damping * k + k * k, b0 = (pass == DSP_LOW_PASS ? k * k : 1) / a0;
        run_biquad(
            x, count,
            (biquad){b0, 2 * sign * b0, b0, 2 * (k * k - 1) / a0, (1 - damping * k + k * k) / a0});
    }
    if (order % 2) {
        const double b0 = (pass == DSP_LOW_PASS ? k : 1) / (1 + k);
        run_biquad(x, count, (biquad){.b0 = b0, .b1 = sign * b0, .a1 = (k - 1) / (1 + k)});
    }
}

void dsp_emphasis(float *x, size_t count, dsp_slope slope, double corner_hz, uint32_t rate_hz)
{
    const double root = exp(-2 * M_PI * corner_hz / rate_hz);
    const double at_1khz = sqrt(1 - 2 * root * cos(2 * M_PI * 1000 / rate_hz) + root * root);
    run_biquad(x, count,
               slope == DSP_PRE_EMPHASIS ? (biquad){.b0 = 1 / at_1khz, .b1 = -root / at_1khz}
                                         : (biquad){.b0 = at_1khz, .a1 = -root});
}
