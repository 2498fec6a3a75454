/* Signal processing for the channel models. Each filter works on a whole signal, and those of
 * linear phase add no delay. Sums are taken in a fixed order and no code is chosen by the CPU, so
 * that a seed gives the same bits wherever libm does. Frequencies are in cycles a sample, unless
 * they are named _hz. */
#ifndef VECTORS_CHANNEL_DSP_H
#define VECTORS_CHANNEL_DSP_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The factor on the amplitude. */
static inline double dsp_gain(double db)
{
    return pow(10, db / 20);
}

static inline float dsp_clamp(float x, float lowest, float highest)
{
    return x < lowest ? lowest : x > highest ? highest : x;
}

/* To free. Never NULL. */
float *dsp_zeros(size_t count);

/* Gaussian noise of variance 1, to free. */
float *dsp_noise(size_t count, uint64_t *random);

/* The mean square; 0 of nothing. */
double dsp_power(const float *x, size_t count);

void dsp_scale(float *x, size_t count, double gain);

/* Adds a sine of random phase. */
void dsp_add_sine(float *x, size_t count, double frequency, double amplitude, uint64_t *random);

/* A Butterworth filter, which falls by 6 dB an octave for each order. */
typedef enum dsp_pass { DSP_LOW_PASS, DSP_HIGH_PASS } dsp_pass;
void dsp_butterworth(float *x, size_t count, dsp_pass pass, double corner, int order);

/* A rise of 6 dB an octave above the corner, or the fall that undoes it. 1 kHz stays as it is. */
typedef enum dsp_slope { DSP_PRE_EMPHASIS, DSP_DE_EMPHASIS } dsp_slope;
void dsp_emphasis(float *x, size_t count, dsp_slope slope, double corner_hz, uint32_t rate_hz);

/* fir.c */

/* A windowed sinc of 2 * reach + 1 taps. */
void dsp_low_pass(float *x, size_t count, double cutoff, size_t reach);

/* Fills `out` with `in` at another rate. It keeps what lies below `cutoff_hz`, and below 0.46 of
 * either rate. */
void dsp_resample(const float *in, size_t in_count, uint32_t in_hz, float *out, size_t out_count,
                  uint32_t out_hz, double cutoff_hz);

/* convolve.c. For long responses, by FFT. What rings on past the signal's end is dropped. */
void dsp_convolve(float *x, size_t count, const float *response, size_t taps);

#endif
