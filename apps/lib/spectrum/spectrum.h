/* Short spectra of a stream at SPECTRUM_RATE_HZ, one every so many samples. */
#ifndef APPS_LIB_SPECTRUM_SPECTRUM_H
#define APPS_LIB_SPECTRUM_SPECTRUM_H

#include <stddef.h>

enum { SPECTRUM_RATE_HZ = 8000, SPECTRUM_FLOOR_DBM0 = -130 };
#define FULL_SCALE_DBM0 3.14f /* of a sine, by G.711 */

typedef struct spectrum_shape {
    size_t window, hop; /* in samples; the window is Hann's */
    size_t size;        /* of the transform */
    size_t bins;        /* that are wanted, from 0 Hz */
} spectrum_shape;

/* Gets the level of a sine that would fill each bin so. */
typedef void spectrum_handler(void *context, const float *dbm0);

typedef struct spectrum spectrum;

spectrum *spectrum_create(spectrum_shape shape, spectrum_handler *handler, void *context);
void spectrum_destroy(spectrum *analyser);

/* NULL samples stand for silence. */
void spectrum_feed(spectrum *analyser, const float *samples, size_t count);

/* Where the parabola through three levels has its top, in bins from the middle one. */
static inline float spectrum_top(double below, double peak, double above)
{
    return (float)((below - above) / (2 * (below - 2 * peak + above)));
}

#endif
