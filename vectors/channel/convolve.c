/* Overlap-add convolution. The FFT is our own because FFTW, which liquid-dsp calls, plans on one
 * thread at a time and gives other bits on other CPUs. A convolution needs no sorted spectrum, so
 * the forward transform leaves it in bit-reversed order, and the inverse takes it so. */
#include <stdlib.h>
#include <string.h>

#include "vectors/channel/dsp.h"

typedef struct complex_array {
    float *re, *im;
} complex_array;

static complex_array array_create(size_t size)
{
    float *both = dsp_zeros(2 * size);
    return (complex_array){both, both + size};
}

/* The stage that joins halves of h points has its h twiddle factors at [h, 2h). */
static complex_array twiddles_create(size_t size)
{
    const complex_array w = array_create(size);
    for (size_t k = 0; k < size / 2; k++) {
        w.re[size / 2 + k] = (float)cos(2 * M_PI * (double)k / (double)size);
        w.im[size / 2 + k] = (float)-sin(2 * M_PI * (double)k / (double)size);
    }
    for (size_t k = size / 2; k-- > 1;)
        w.re[k] = w.re[2 * k], w.im[k] = w.im[2 * k];
    return w;
}

static void split(float *restrict a_re, float *restrict a_im, float *restrict b_re,
                  float *restrict b_im, const float *w_re, const float *w_im, size_t half)
{
    for (size_t k = 0; k < half; k++) {
        const float re = a_re[k] - b_re[k], im = a_im[k] - b_im[k];
        a_re[k] += b_re[k], a_im[k] += b_im[k];
        b_re[k] = re * w_re[k] - im * w_im[k], b_im[k] = re * w_im[k] + im * w_re[k];
    }
}

static void join(float *restrict a_re, float *restrict a_im, float *restrict b_re,
                 float *restrict b_im, const float *w_re, const float *w_im, size_t half)
{
    for (size_t k = 0; k < half; k++) {
        const float re = b_re[k] * w_re[k] + b_im[k] * w_im[k];
        const float im = b_im[k] * w_re[k] - b_re[k] * w_im[k];
        b_re[k] = a_re[k] - re, b_im[k] = a_im[k] - im;
        a_re[k] += re, a_im[k] += im;
    }
}

static void forward(complex_array z, complex_array w, size_t size)
{
    for (size_t h = size / 2; h; h /= 2)
        for (size_t at = 0; at < size; at += 2 * h)
            split(z.re + at, z.im + at, z.re + at + h, z.im + at + h, w.re + h, w.im + h, h);
}

/* Its result is `size` times too large. */
static void inverse(complex_array z, complex_array w, size_t size)
{
    for (size_t h = 1; h < size; h *= 2)
        for (size_t at = 0; at < size; at += 2 * h)
            join(z.re + at, z.im + at, z.re + at + h, z.im + at + h, w.re + h, w.im + h, h);
}

static size_t within(size_t count, size_t from, size_t wanted)
{
    return from >= count ? 0 : count - from < wanted ? count - from : wanted;
}

void dsp_convolve(float *x, size_t count, const float *response, size_t taps)
{
    size_t size = 256;
    while (size < 3 * taps)
        size *= 2;
    const size_t block = size - taps;
    const complex_array w = twiddles_create(size), h = array_create(size), z = array_create(size);
    for (size_t k = 0; k < taps; k++)
        h.re[k] = response[k] / (float)size;
    forward(h, w, size);

    /* The response is real, so one transform takes two blocks: as its real and imaginary parts. */
    float *y = dsp_zeros(count), *const parts[] = {z.re, z.im};
    for (size_t at = 0; at < count; at += 2 * block) {
        memset(z.re, 0, 2 * size * sizeof(float));
        for (size_t i = 0; i < 2; i++)
            for (size_t n = 0, end = within(count, at + i * block, block); n < end; n++)
                parts[i][n] = x[at + i * block + n];
        forward(z, w, size);
        for (size_t k = 0; k < size; k++) {
            const float re = z.re[k] * h.re[k] - z.im[k] * h.im[k];
            z.im[k] = z.re[k] * h.im[k] + z.im[k] * h.re[k];
            z.re[k] = re;
        }
        inverse(z, w, size);
        for (size_t i = 0; i < 2; i++)
            for (size_t n = 0, end = within(count, at + i * block, size); n < end; n++)
                y[at + i * block + n] += parts[i][n];
    }
    if (count)
        memcpy(x, y, count * sizeof *x);
    free(y);
    free(z.re);
    free(h.re);
    free(w.re);
}
