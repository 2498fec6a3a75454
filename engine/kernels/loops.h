/* The loops of td_kernel, written once. Each instruction set's file includes this after its
 * primitives, with TD_KERNEL defined as the name of its table. */
#include <string.h>

#include "kernels/input_loops.h"
#include "kernels/primitives.h"

/* The weight of a new step in the gate's running mean, which so remembers about 40 ms. */
#define GATE_GAIN 0.25f

/* The energy of the samples' differences, times this, equals their own energy at 640 Hz. The gate
 * takes the smaller of the two, so hum, CTCSS and an offset do not hide a key. */
#define HUM_PIVOT 4.0f

/* But hum leaks into the bins, and would hold the gate open if less than this of it counted. */
#define HUM_LEAK 0.125f

static inline td_f32x8 to_floats(td_i32x8 integers)
{
    return __builtin_convertvector(integers, td_f32x8);
}

static inline float total(td_f32x8 lanes)
{
    td_pair sum = __builtin_shufflevector(lanes, lanes, 0, 1, 2, 3) +
                  __builtin_shufflevector(lanes, lanes, 4, 5, 6, 7);
    sum += __builtin_shufflevector(sum, sum, 2, 3, 0, 1);
    return sum[0] + sum[1];
}

/* Stores a step, halved, and returns its energy less hum. */
static inline float remember(int16_t *restrict history, const int16_t *restrict step)
{
    enum { VECTORS = TD_STEP / TD_LANES };
    td_i32x8 squares[2] = {{0}}; /* each holds three full-scale vectors */
    td_f32x8 slope_energy = {0};
    for (int i = 0; i < VECTORS; i++) {
        const td_i16x16 half = load(step + i * TD_LANES) >> 1;
        squares[i % 2] += multiply_pairs(half, half);
        if (i % 2) { /* two vectors in five are enough for an estimate */
            const td_i16x16 slope = half - (load(step + i * TD_LANES - 1) >> 1);
            const td_f32x8 square = to_floats(multiply_pairs(slope, slope));
            slope_energy = i > 1 ? slope_energy + square : square;
        }
        *(td_i16x16 *)(history + i * TD_LANES) = half;
    }
    const float all = total(to_floats(squares[0]) + to_floats(squares[1]));
    const float above_hum = total(slope_energy) * (HUM_PIVOT * VECTORS / 2);
    const float least = all * HUM_LEAK;
    const float without_hum = above_hum > least ? above_hum : least;
    return all < without_hum ? all : without_hum;
}

static size_t listen(td_gate *restrict gate, td_history history, const int16_t *samples,
                     size_t steps, const td_bank *bank, const td_gate_limits *limits)
{
    /* Makes the share of a lone steady tone 1. */
    const float scale = GATE_GAIN * 4 / ((float)TD_BANK_ONE * TD_BANK_ONE * TD_STEP);
    size_t done = 0;
    do {
        const int16_t *step = samples + done * TD_STEP;
        const float energy = remember(td_history_slot(history, gate->steps++), step);
        const td_f32x8 weight = spread(scale / (energy + gate->energy + limits->energy));
        td_i32x8 whole_re, whole_im;
        bank_bins(&whole_re, &whole_im, step, bank);
        const td_f32x8 re = to_floats(whole_re), im = to_floats(whole_im);
        const td_f32x8 share_re =
            gate->share_re * (1 - GATE_GAIN) + (re * gate->bin_re + im * gate->bin_im) * weight;
        const td_f32x8 share_im =
            gate->share_im * (1 - GATE_GAIN) + (im * gate->bin_re - re * gate->bin_im) * weight;
        /* The offset keeps the decay in digital silence away from slow denormal numbers. */
        gate->share_re = share_re + 1e-9f;
        gate->share_im = share_im + 1e-9f;
        gate->bin_re = re;
        gate->bin_im = im;
        gate->energy = energy;
        gate->tones = lanes_reaching(share_re * share_re + share_im * share_im,
                                     limits->share * limits->share);
    } while (++done < steps && !td_gate_is_open(gate->tones));
    return done;
}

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

static inline float largest(td_f32x8 lanes)
{
    lanes = larger(lanes, __builtin_shufflevector(lanes, lanes, 4, 5, 6, 7, 0, 1, 2, 3));
    lanes = larger(lanes, __builtin_shufflevector(lanes, lanes, 2, 3, 0, 1, 6, 7, 4, 5));
    return larger(lanes, __builtin_shufflevector(lanes, lanes, 1, 0, 3, 2, 5, 4, 7, 6))[0];
}

static inline int best_grid_point(const td_f32x8 power[2])
{
    const float most = largest(larger(power[0], power[1]));
    return __builtin_ctz(lanes_reaching(power[0], most) | lanes_reaching(power[1], most) << 8);
}

static void scan(int best[2], const td_pair *points, size_t count, const td_grid *low,
                 const td_grid *high)
{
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
    best[0] = best_grid_point(most[0]);
    best[1] = best_grid_point(most[1]);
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

static void subtract(int16_t *rest, const int16_t *samples, size_t count, const td_sinusoid two[2])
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
        *(td_i16x16 *)(rest + i) = (td_i16x16)((td_u16x16)load(samples + i) - tones);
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

static inline void summarise(td_spectrum *spectrum, const struct td_lane_turn *rows)
{
    enum { FIRST = TD_FIRST_BIN / 8, MEAN_END = 32, BINS = 8 * (MEAN_END - FIRST) };
    td_f32x8 peak = {0}, sum = {0}, bits = {0};
    for (int band = FIRST; band < TD_END_BIN / 8; band++) { /* of 62.5 Hz */
        const struct td_lane_turn z = rows[band % 2 ? TD_SPECTRUM_ROWS - 1 - band / 2 : band / 2];
        const td_f32x8 power = z.re * z.re + z.im * z.im + 1;
        const td_f32x8 in_order =
            band % 2 ? __builtin_shufflevector(power, power, 7, 6, 5, 4, 3, 2, 1, 0) : power;
        memcpy(spectrum->power + 8 * band, &in_order, sizeof in_order);
        peak = larger(peak, power);
        if (band < MEAN_END) {
            sum += power;
            bits += to_floats((td_i32x8)power);
        }
    }
    spectrum->peak = largest(peak);
    spectrum->mean = total(sum) / BINS;
    /* A float's bits, read as an integer, are its logarithm to within 0.06 either way. */
    spectrum->mean_log2 = total(bits) / (BINS * 0x1p23f) - 126.94f;
}

static void spectrum(td_spectrum *result, const int16_t *samples, size_t count, float tilt,
                     const td_spectrum_turns *turns)
{
    enum { AT_ONCE = 4 }; /* rows, whose sums stay in registers */
    float shaped[TD_SPECTRUM + TD_SPECTRUM_ROWS];
    const float per_count = 1 / (float)count;
    for (int n = 0; n < (int)count; n++) {
        const float place = ((float)n + 0.5f) * per_count;
        shaped[n] = ((float)samples[n + 1] - tilt * (float)samples[n]) * (place * (1 - place));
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
    summarise(result, rows);
}

const td_kernel TD_KERNEL = {listen, envelope, scan, subtract, correlate, spectrum, &input_loops};
