/* The spectrum of what is left beside two tones: see td_spectrum_turns. */
#include <string.h>

#include "kernels/primitives.h"

static inline struct td_lane_turn turned(struct td_lane_turn z, td_f32x8 re, td_f32x8 im)
{
    return (struct td_lane_turn){z.re * re - z.im * im, z.re * im + z.im * re};
}

static inline void transform_rows(struct td_lane_turn *rows, const td_spectrum_turns *turns)
{
    for (int half = 1; half < TD_SPECTRUM_ROWS; half *= 2)
        for (int k = 0; k < half; k++) {
            const int turn = k * (TD_SPECTRUM_ROWS / 2 / half);
            const td_f32x8 re = spread(turns->row_re[turn]);
            const td_f32x8 im = spread(turns->row_im[turn]);
            for (int i = k; i < TD_SPECTRUM_ROWS; i += 2 * half) {
                const struct td_lane_turn a = rows[i];
                const struct td_lane_turn b = k ? turned(rows[i + half], re, im) : rows[i + half];
                rows[i] = (struct td_lane_turn){a.re + b.re, a.im + b.im};
                rows[i + half] = (struct td_lane_turn){a.re - b.re, a.im - b.im};
            }
        }
}

static inline td_f32x8 band_power(const struct td_lane_turn *rows, int band)
{
    const struct td_lane_turn z = rows[band % 2 ? TD_SPECTRUM_ROWS - 1 - band / 2 : band / 2];
    const td_f32x8 power = z.re * z.re + z.im * z.im + 1;
    return band % 2 ? __builtin_shufflevector(power, power, 7, 6, 5, 4, 3, 2, 1, 0) : power;
}

static inline void summarise(td_spectrum *spectrum, const struct td_lane_turn *rows,
                             uint64_t skipped)
{
    for (int region = 0; region < TD_REGIONS; region++) {
        td_f32x8 peak = {0}, bits = {0};
        int bins = 0;
        for (int band = td_region_bands[region]; band < td_region_bands[region + 1]; band++) {
            const td_f32x8 power = band_power(rows, band);
            store_floats(spectrum->power + TD_BAND_BINS * band, power);
            if (skipped >> band & 1)
                continue;
            peak = larger(peak, power);
            bits += to_floats((td_i32x8)power);
            bins += TD_BAND_BINS;
        }
        spectrum->peak[region] = largest(peak);
        /* A float's bits are nearly its logarithm, so their mean is nearly the geometric mean. */
        const int32_t mean_bits = (int32_t)(total(bits) / (float)bins);
        memcpy(&spectrum->floor[region], &mean_bits, sizeof mean_bits);
    }
}

static void spectrum(td_spectrum *result, const int16_t *samples, size_t count, uint64_t skipped,
                     const td_spectrum_turns *turns)
{
    enum { AT_ONCE = 4 }; /* rows, whose sums stay in registers */
    float shaped[TD_SPECTRUM + TD_SPECTRUM_ROWS];
    const float per_count = 1 / (float)count;
    for (int n = 0; n < (int)count; n++) {
        const float place = ((float)n + 0.5f) * per_count;
        shaped[n] = (float)samples[n] * (place * (1 - place));
    }
    memset(shaped + count, 0, TD_SPECTRUM_ROWS * sizeof *shaped);

    struct td_lane_turn rows[TD_SPECTRUM_ROWS];
    for (int row = 0; row < TD_SPECTRUM_ROWS; row += AT_ONCE) {
        struct td_lane_turn sums[AT_ONCE] = {0};
        for (size_t m = 0; m * TD_SPECTRUM_ROWS < count; m++)
            for (int i = 0; i < AT_ONCE; i++) {
                const td_f32x8 sample = spread(shaped[m * TD_SPECTRUM_ROWS + row + i]);
                sums[i].re += turns->coarse[m].re * sample;
                sums[i].im += turns->coarse[m].im * sample;
            }
        for (int i = 0; i < AT_ONCE; i++)
            rows[turns->bit_reversed[row + i]] =
                turned(sums[i], turns->fine[row + i].re, turns->fine[row + i].im);
    }
    transform_rows(rows, turns);
    summarise(result, rows, skipped);
}
