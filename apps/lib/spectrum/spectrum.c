#include "apps/lib/spectrum/spectrum.h"

#include <complex.h>
#include <liquid/liquid.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

struct spectrum {
    spectrum_shape shape;
    spectrum_handler *handler;
    void *context;
    size_t filled;
    float *samples, *weights, *dbm0;
    float complex *in, *out;
    fftplan plan;
};

/* liquid-dsp may hand its transforms to FFTW, whose plans share global state. */
static pthread_mutex_t planning = PTHREAD_MUTEX_INITIALIZER;

spectrum *spectrum_create(spectrum_shape shape, spectrum_handler *handler, void *context)
{
    spectrum *analyser = must(malloc(sizeof *analyser));
    float *reals = must(calloc(2 * shape.window + shape.bins, sizeof *reals));
    float complex *points = must(calloc(2 * shape.size, sizeof *points));
    pthread_mutex_lock(&planning);
    *analyser = (spectrum){
        .shape = shape,
        .handler = handler,
        .context = context,
        .samples = reals,
        .weights = reals + shape.window,
        .dbm0 = reals + 2 * shape.window,
        .in = points,
        .out = points + shape.size,
        .plan =
            must(fft_create_plan(shape.size, points, points + shape.size, LIQUID_FFT_FORWARD, 0)),
    };
    pthread_mutex_unlock(&planning);
    /* A sine keeps a quarter of its peak for each sample. */
    const float scale = 4 * powf(10, FULL_SCALE_DBM0 / 20) / shape.window;
    for (size_t n = 0; n < shape.window; n++)
        analyser->weights[n] = scale * liquid_hann(n, shape.window);
    return analyser;
}

void spectrum_destroy(spectrum *analyser)
{
    pthread_mutex_lock(&planning);
    fft_destroy_plan(analyser->plan);
    pthread_mutex_unlock(&planning);
    free(analyser->samples);
    free(analyser->in);
    free(analyser);
}

static void transform(spectrum *analyser)
{
    const float floor = powf(10, SPECTRUM_FLOOR_DBM0 / 10.0f);
    for (size_t n = 0; n < analyser->shape.window; n++)
        analyser->in[n] = analyser->samples[n] * analyser->weights[n];
    fft_execute(analyser->plan);
    for (size_t k = 0; k < analyser->shape.bins; k++) {
        const float re = crealf(analyser->out[k]), im = cimagf(analyser->out[k]);
        analyser->dbm0[k] = (float)(10 / M_LN10) * logf(re * re + im * im + floor);
    }
    analyser->handler(analyser->context, analyser->dbm0);
}

void spectrum_feed(spectrum *analyser, const float *samples, size_t count)
{
    const spectrum_shape *shape = &analyser->shape;
    for (size_t n = 0; n < count; n++) {
        analyser->samples[analyser->filled++] = samples ? samples[n] : 0;
        if (analyser->filled < shape->window)
            continue;
        transform(analyser);
        analyser->filled -= shape->hop;
        memmove(analyser->samples, analyser->samples + shape->hop,
                analyser->filled * sizeof(float));
    }
}
