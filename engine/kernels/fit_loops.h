/* The loops that fit two tones, and that take them out of the samples. */
#include "kernels/primitives.h"

static void envelope(td_pair *points, const int16_t *samples, size_t count, const td_probe *low,
                     const td_probe *high)
{
    /* The window sums to TD_SLICE; halving and the one-sided spectrum each take a factor of 2. */
    const float to_amplitude = 4.0f / (TD_PROBE_ONE * TD_SLICE);
    const int16_t *const rows[4] = {low->re, low->im, high->re, high->im};
    for (size_t point = 0; point < count; point++, samples += TD_SLICE) {
        td_i32x8 sums[4] = {{0}};
        for (int i = 0; i < 2 * TD_SLICE; i += TD_LANES)
            for (int row = 0; row < 4; row++)
                add_pairs(&sums[row], load(samples + i), load(rows[row] + i));
        points[point] = __builtin_convertvector(totals(sums), td_pair) * to_amplitude;
    }
}

static inline int best_grid_point(const td_f32x8 power[2])
{
    const float most = largest(larger(power[0], power[1]));
    return __builtin_ctz(lanes_reaching(power[0], most) | lanes_reaching(power[1], most) << 8);
}

static void scan(int best[2], const td_pair *points, size_t count, const td_grid *low,
                 const td_grid *high)
{
    /* Most keys are in tune, so a tone at the limit must be 2 dB stronger to be preferred. */
    const td_f32x8 prior[2] = {{0.63f, 0.69f, 0.76f, 0.82f, 0.89f, 0.94f, 0.98f, 1},
                               {1, 0.98f, 0.94f, 0.89f, 0.82f, 0.76f, 0.69f, 0.63f}};
    const td_grid *const grids[2] = {low, high};
    td_f32x8 re[2][2] = {{{0}}}, im[2][2] = {{{0}}}, most[2][2] = {{{0}}};
    for (size_t length = 1; length <= count; length++) {
        const float *point = (const float *)&points[count - length];
        const td_f32x8 per_length = spread(1.0f / (float)length);
        for (int tone = 0; tone < 2; tone++)
            for (int half = 0; half < 2; half++) {
                /* Back in time: the sum so far is turned back by a slice, then the point joins. */
                const td_f32x8 c = grids[tone]->re[half], s = grids[tone]->im[half];
                const td_f32x8 x =
                    re[tone][half] * c + (im[tone][half] * s + spread(point[2 * tone]));
                const td_f32x8 y =
                    im[tone][half] * c - (re[tone][half] * s - spread(point[2 * tone + 1]));
                re[tone][half] = x;
                im[tone][half] = y;
                if ((count - length) % 2 == 0)
                    most[tone][half] = larger(most[tone][half], (x * x + y * y) * per_length);
            }
    }
    for (int tone = 0; tone < 2; tone++) {
        for (int half = 0; half < 2; half++)
            most[tone][half] *= prior[half];
        best[tone] = best_grid_point(most[tone]);
    }
}

/* cos(2 pi cycles), within 0.00001: a sine's series on the nearest quarter of a cycle. */
static inline td_f32x8 cosine(td_f32x8 cycles)
{
    const float rounder = 12582912.0f; /* 1.5 * 2^23, which has no bits for a fraction */
    const td_f32x8 nearest = cycles - ((cycles + rounder) - rounder);
    const td_f32x8 x = (0.25f - larger(nearest, -nearest)) * 6.28318531f, square = x * x;
    return x * ((((square * 2.7557e-6f - 1.98413e-4f) * square + 1 / 120.f) * square - 1 / 6.f) *
                    square +
                1);
}

static void subtract(int16_t *residual, const int16_t *samples, size_t count,
                     const td_sinusoid two[2])
{
    /* Goertzel's resonator in strides of TD_LANES; one vector has the even samples, one the odd. */
    const td_f32x8 even = {0, 2, 4, 6, 8, 10, 12, 14};
    td_f32x8 now[2][2], before[2][2], gain[2];
    for (int tone = 0; tone < 2; tone++) {
        const float stride = two[tone].frequency * TD_LANES;
        gain[tone] = 2 * cosine(spread(stride));
        for (int odd = 0; odd < 2; odd++) {
            const td_f32x8 cycles = two[tone].phase + (even + (float)odd) * two[tone].frequency;
            now[tone][odd] = two[tone].amplitude * cosine(cycles);
            before[tone][odd] = two[tone].amplitude * cosine(cycles - stride);
        }
    }
    for (size_t i = 0; i < count; i += TD_LANES) {
        const td_u32x8 low = (td_u32x8) __builtin_convertvector(now[0][0] + now[1][0], td_i32x8);
        const td_u32x8 high = (td_u32x8) __builtin_convertvector(now[0][1] + now[1][1], td_i32x8);
        const td_u16x16 tones = (td_u16x16)((low & 0xffff) | high << 16);
        *(td_i16x16 *)(residual + i) = (td_i16x16)((td_u16x16)load(samples + i) - tones);
        for (int tone = 0; tone < 2; tone++)
            for (int odd = 0; odd < 2; odd++) {
                const td_f32x8 next = gain[tone] * now[tone][odd] - before[tone][odd];
                before[tone][odd] = now[tone][odd];
                now[tone][odd] = next;
            }
    }
}

static float correlate(const int16_t *a, const int16_t *b, size_t count)
{
    td_f32x8 sum = {0};
    for (size_t i = 0; i < count; i += TD_LANES)
        sum += to_floats(multiply_pairs(load(a + i), load(b + i)));
    return total(sum);
}

static float differentiate(int16_t *slopes, const int16_t *samples, size_t count)
{
    td_f32x8 sum = {0};
    for (size_t i = 0; i < count; i += TD_LANES) {
        const td_i16x16 slope =
            (td_i16x16)((td_u16x16)load(samples + i + 1) - (td_u16x16)load(samples + i));
        *(td_i16x16 *)(slopes + i) = slope;
        sum += to_floats(multiply_pairs(slope, slope));
    }
    return total(sum);
}
