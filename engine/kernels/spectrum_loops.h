/* The spectrum of what is left beside two tones: see td_spectrum_turns. */
#include <string.h>

#include "kernels/primitives.h"

typedef struct complexes {
    td_floats re, im;
} complexes;

static inline complexes turned(complexes z, td_floats re, td_floats im)
{
    return (complexes){z.re * re - z.im * im, z.re * im + z.im * re};
}

/* A transform of four, in place. */
static TD_INLINE void butterfly(complexes z[4])
{
    const complexes a = {z[0].re + z[2].re, z[0].im + z[2].im},
                    b = {z[0].re - z[2].re, z[0].im - z[2].im},
                    c = {z[1].re + z[3].re, z[1].im + z[3].im},
                    d = {z[1].re - z[3].re, z[1].im - z[3].im};
    z[0] = (complexes){a.re + c.re, a.im + c.im};
    z[1] = (complexes){b.re + d.im, b.im - d.re};
    z[2] = (complexes){a.re - c.re, a.im - c.im};
    z[3] = (complexes){b.re - d.im, b.im + d.re};
}

/* The even or the odd ones of a vector of samples under the window, in the low bits of each lane.
 * Their places and the window's length are in halves of a sample. */
static TD_INLINE td_unsigned_ints windowed(const int16_t *samples, int odd, td_floats place,
                                           int count)
{
    const float scale = 0x1p-16f / (float)(count * count);
    const td_unsigned_ints both = (td_unsigned_ints)load(samples);
    const td_floats sample = to_floats((td_ints)(odd ? both & 0xffff0000 : both << 16));
    place = odd ? place + 2 : place;
    return (td_unsigned_ints)(sample * (place * ((float)(2 * count) - place) * scale) + TD_ROUNDER);
}

/* Puts each sample beside the one that is TD_SPECTRUM_ROWS later, so that one multiply-add takes
 * both. The even ones come first. */
static inline void pair_up(uint32_t pairs[2][TD_SPECTRUM / 4], const int16_t *samples, int count)
{
    const td_floats lanes = to_floats((td_ints)TD_COUNTING * 4 + 1);
    for (int first = 0; first < count; first += TD_SPECTRUM_RUN)
        for (int i = 0; i < TD_SPECTRUM_ROWS; i += TD_SHORTS) {
            const int early = first + i, late = early + TD_SPECTRUM_ROWS;
            const td_floats place = lanes + (float)(2 * early);
            td_unsigned_ints both[2] = {{0}};
            for (int odd = 0; odd < 2 && early < count; odd++)
                both[odd] = windowed(samples + early, odd, place, count) & 0xffff;
            for (int odd = 0; odd < 2 && late < count; odd++)
                both[odd] |= windowed(samples + late, odd, place + 2 * TD_SPECTRUM_ROWS, count)
                             << 16;
            for (int odd = 0; odd < 2; odd++)
                store((int16_t *)(pairs[odd] + first / 4 + i / 2), (td_shorts)both[odd]);
        }
}

static TD_INLINE void add_run(td_ints re[4], td_ints im[4], const uint32_t *pairs,
                              const struct td_coarse_turn turns[4], int lane)
{
    for (int i = 0; i < 4; i++) {
        const td_shorts pair = (td_shorts)(td_unsigned_ints)TD_ALL(pairs[8 * i]);
        re[i] += multiply_pairs(pair, load_taps(turns[i].re[lane]));
        im[i] += multiply_pairs(pair, load_taps(turns[i].im[lane]));
    }
}

/* Sums up the samples of rows that lie 16 apart, and takes the first of three passes on them. */
static inline void first_pass(complexes rows[4][16], uint32_t pairs[2][TD_SPECTRUM / 4], int runs,
                              int lane, const td_spectrum_turns *turns)
{
    for (int row = 0; row < 16; row++) {
        const uint32_t *pair = pairs[row % 2] + row / 2;
        td_ints re[4] = {{0}}, im[4] = {{0}};
        add_run(re, im, pair, turns->coarse[0], lane);
        for (int run = 1; run < runs; run++)
            add_run(re, im, pair + run * TD_SPECTRUM_ROWS / 2, turns->coarse[run], lane);
        complexes z[4];
        for (int i = 0; i < 4; i++)
            z[i] = (complexes){to_floats(re[i]), to_floats(im[i])};
        butterfly(z);
        for (int i = 0; i < 4; i++)
            rows[i][row] = turned(z[i], load_floats(turns->fine[row][i].re + lane),
                                  load_floats(turns->fine[row][i].im + lane));
    }
}

/* The other two passes, which give the rows `quarter`, `quarter` + 4, and so on. */
static inline void last_passes(float *power, complexes rows[16], int quarter, int lane)
{
    /* The sines of sixteenths of a cycle. */
    static const float sines[] = {
        0, 0.38268343f,  0.70710678f,  0.92387953f,  1,  0.92387953f, 0.70710678f, 0.38268343f,
        0, -0.38268343f, -0.70710678f, -0.92387953f, -1, -0.92387953f};
    for (int row = 0; row < 4; row++) {
        complexes z[4] = {rows[row], rows[row + 4], rows[row + 8], rows[row + 12]};
        butterfly(z);
        for (int i = 0; i < 4; i++)
            rows[4 * i + row] =
                row && i ? turned(z[i], spread(sines[row * i + 4]), spread(-sines[row * i])) : z[i];
    }
    for (int row = 0; row < 4; row++) {
        complexes *z = rows + 4 * row;
        butterfly(z);
        for (int i = 0; i < 4; i++) {
            const td_floats bins = z[i].re * z[i].re + z[i].im * z[i].im + 1;
            const int bin = 16 * (quarter + 4 * row + 16 * i) + lane;
            if (i < 2)
                store_floats(power + bin, bins);
            else
                store_floats(power + TD_SPECTRUM - TD_FLOATS - bin, backwards(bins));
        }
    }
}

static inline void summarise(td_spectrum *spectrum, uint64_t skipped)
{
    enum { SHIFT = 8 }; /* lets a region's bits add up within an integer */
    for (int region = 0; region < TD_REGIONS; region++) {
        const uint64_t all =
            ((uint64_t)1 << td_region_bands[region + 1]) - ((uint64_t)1 << td_region_bands[region]);
        td_floats peak = {0};
        td_ints bits = {0};
        uint32_t bins = 0;
        for (uint64_t bands = all & ~skipped; bands; bands &= bands - 1, bins += TD_BAND_BINS)
            for (int lane = 0; lane < TD_BAND_BINS; lane += TD_FLOATS) {
                const td_floats power =
                    load_floats(spectrum->power + TD_BAND_BINS * __builtin_ctzll(bands) + lane);
                peak = larger(peak, power);
                bits += (td_ints)power >> SHIFT;
            }
        spectrum->peak[region] = largest(peak);
        /* A float's bits are nearly its logarithm, so their mean is nearly the geometric mean. */
        const uint32_t mean_bits = integer_total(bits)[0] / (bins ? bins : 1) << SHIFT;
        memcpy(&spectrum->floor[region], &mean_bits, sizeof mean_bits);
    }
}

static void spectrum(td_spectrum *result, const int16_t *samples, size_t count, uint64_t skipped,
                     const td_spectrum_turns *turns)
{
    uint32_t pairs[2][TD_SPECTRUM / 4];
    pair_up(pairs, samples, (int)count);
    for (int lane = 0; lane < TD_BAND_BINS; lane += TD_FLOATS) {
        complexes rows[4][16];
        first_pass(rows, pairs, ((int)count + TD_SPECTRUM_RUN - 1) / TD_SPECTRUM_RUN, lane, turns);
        for (int quarter = 0; quarter < 4; quarter++)
            last_passes(result->power, rows[quarter], quarter, lane);
    }
    summarise(result, skipped);
}
