/* The loops that fit two tones, and that take them out of the samples. */
#include "kernels/primitives.h"

/* Each block works on a point of its own, so no sum crosses from block to block. */
static void envelope(td_pair *points, const int16_t *samples, size_t count, const td_probe *low,
                     const td_probe *high)
{
    /* The window sums to TD_SLICE; halving and the one-sided spectrum each take a factor of 2. */
    const float to_amplitude = 4.0f / (TD_PROBE_ONE * TD_SLICE);
    const size_t apart = TD_BLOCKS == 2 ? count / 2 : 0;
    const int16_t *others = samples + apart * TD_SLICE;
    for (size_t point = 0; point + apart < count; point++) {
        td_ints sums[4] = {{0}};
        TD_UNROLLED
        for (int row = 0; row < TD_FOLDED_ROWS; row++) {
            const int first = 8 * row, last = TD_STEP - 8 - first;
            const td_shorts early = (td_shorts)load_blocks(samples + first, others + first);
            const td_shorts late = reversed((td_shorts)load_blocks(samples + last, others + last));
            sums[0] = add_products(sums[0], early + late, load_taps(low->cosine[row]));
            sums[1] = add_products(sums[1], early - late, load_taps(low->sine[row]));
            sums[2] = add_products(sums[2], early + late, load_taps(high->cosine[row]));
            sums[3] = add_products(sums[3], early - late, load_taps(high->sine[row]));
        }
        const td_floats amplitudes = to_floats(block_totals(sums)) * to_amplitude;
        for (int block = 0; block < TD_BLOCKS; block++)
            points[point + block * apart] = float_block(amplitudes, block);
        samples += TD_SLICE;
        others += TD_SLICE;
    }
}

/* A power with a number below 64 in its last bits. The largest of many so tells which it was, and
 * no search is needed. */
static inline td_floats tagged(td_floats power, td_ints number)
{
    return (td_floats)(((td_ints)power & ~63) | number);
}

static inline int tag_of_largest(td_floats powers)
{
    return ((td_ints)spread(largest(powers)))[0] & 63;
}

/* Less than any power of real samples, and still no denormal number. */
#define NO_POWER 0x1p-100f

/* The sums for a vector of frequencies. */
typedef struct scanner {
    td_floats re, im;
} scanner;

/* Back in time: the sum so far is turned back by a slice, then the point joins. */
static inline scanner scanned(scanner sum, const td_grid *grid, int first, const float *point)
{
    const td_floats c = load_floats(grid->re + first), s = load_floats(grid->im + first);
    return (scanner){(sum.re * c + spread(point[0])) + sum.im * s,
                     (sum.im * c + spread(point[1])) - sum.re * s};
}

static int scan_tone(const float *points, size_t count, const td_grid *grid)
{
    enum { VECTORS = TD_GRID / TD_FLOATS };
    /* Most keys are in tune, so a tone at the limit must be 2 dB stronger to be preferred. */
    static const float prior[TD_GRID] = {0.63f, 0.69f, 0.76f, 0.82f, 0.89f, 0.94f, 0.98f, 1,
                                         1,     0.98f, 0.94f, 0.89f, 0.82f, 0.76f, 0.69f, 0.63f};
    scanner sums[VECTORS];
    td_floats most[VECTORS];
    const float *point = points + 4 * (count - 1);
    float length = (float)(count % 2);
    for (int v = 0; v < VECTORS; v++) {
        sums[v] = (scanner){spread(point[0] * length), spread(point[1] * length)};
        most[v] = sums[v].re * sums[v].re + sums[v].im * sums[v].im + NO_POWER;
    }
    for (size_t left = count / 2; left--;) {
        point = points + 8 * left;
        length += 2;
        for (int v = 0; v < VECTORS; v++) {
            const scanner sum = sums[v] = scanned(scanned(sums[v], grid, v * TD_FLOATS, point + 4),
                                                  grid, v * TD_FLOATS, point);
            most[v] = larger(most[v], (sum.re * sum.re + sum.im * sum.im) * (1 / length));
        }
    }
    td_floats best = {0};
    for (int v = 0; v < VECTORS; v++)
        best = larger(best, tagged(most[v] * load_floats(prior + v * TD_FLOATS),
                                   (td_ints)TD_COUNTING + v * TD_FLOATS));
    return tag_of_largest(best);
}

static void scan(int best[2], const td_pair *points, size_t count, const td_grid *low,
                 const td_grid *high)
{
    best[0] = scan_tone((const float *)points + TD_LOW, count, low);
    best[1] = scan_tone((const float *)points + TD_HIGH, count, high);
}

/* Goertzel's resonator makes the cosines and the sines: one for the even points, one for the odd.
 */
static void unwind(td_pair *points, td_pair *sums, size_t count, td_pair turn)
{
    const td_pair c = __builtin_shufflevector(turn, turn, 0, 0, 2, 2);
    const td_pair s = __builtin_shufflevector(turn, turn, 1, 1, 3, 3) * (td_pair){1, -1, 1, -1};
    const td_pair c2 = 1 - 2 * s * s, s2 = 2 * s * c;
    /* For the points -2 to 1. */
    const td_pair cosines[4] = {c2, c, {1, 1, 1, 1}, c}, sines[4] = {-s2, -s, {0}, s};
    const td_floats gain = 2 * (td_floats)load_blocks(&c2, &c2);
    td_floats now[TD_PARTS][2], before[TD_PARTS][2];
    for (int part = 0; part < TD_PARTS; part++) {
        before[part][0] = (td_floats)load_blocks(cosines + part, cosines + 1);
        before[part][1] = (td_floats)load_blocks(sines + part, sines + 1);
        now[part][0] = (td_floats)load_blocks(cosines + 2 + part, cosines + 3);
        now[part][1] = (td_floats)load_blocks(sines + 2 + part, sines + 3);
    }
    td_pair sum = sums[0] = points[count] = (td_pair){0};
    TD_TWICE
    for (size_t k = 0; k < count; k += 2)
        for (int part = 0; part < TD_PARTS; part++) {
            const td_floats point = (td_floats)load_blocks(points + k + part, points + k + 1);
            const td_floats unwound =
                point * now[part][0] + TD_SHUFFLE(point, point, 1, 0, 3, 2) * now[part][1];
            store_floats((float *)(points + k + part), unwound);
            for (int block = 0; block < TD_BLOCKS; block++)
                sums[k + part + block + 1] = sum += float_block(unwound, block);
            for (int i = 0; i < 2; i++) {
                const td_floats next = gain * now[part][i] - before[part][i];
                before[part][i] = now[part][i];
                now[part][i] = next;
            }
        }
}

/* Each even lane of `a` and then of `b` with the lane after it, block by block. */
#define EVEN(a, b) TD_SHUFFLE(a, b, 0, 2, 4, 6)
#define ODD(a, b) TD_SHUFFLE(a, b, 1, 3, 5, 7)

static int best_length(const td_pair *anchor, int direction, int longest, const float *weights)
{
    const td_floats fixed = (td_floats)load_blocks(anchor, anchor);
    td_floats best = tagged(spread(NO_POWER), (td_ints)TD_ALL(longest));
    /* From the longest down, so that the lanes to spare fall on weights of 0. */
    for (int first = longest + 1 - TD_FLOATS; first + TD_FLOATS > 2; first -= TD_FLOATS) {
        td_floats squares[4];
        for (int i = 0; i < 4; i++) {
            const td_pair *end = anchor + direction * (first + i);
            const td_floats sum =
                (td_floats)load_blocks(end, end + direction * (TD_FLOATS - 4)) - fixed;
            squares[i] = sum * sum;
        }
        const td_floats early = EVEN(squares[0], squares[1]) + ODD(squares[0], squares[1]);
        const td_floats late = EVEN(squares[2], squares[3]) + ODD(squares[2], squares[3]);
        const td_floats strength =
            EVEN(early, late) * ODD(early, late) * load_floats(weights + first);
        best = larger(best, tagged(strength, ((td_ints)TD_COUNTING + first) & 63));
    }
    return tag_of_largest(best);
}

static td_span find_span(const td_pair *sums, td_span within, int last, const float *weights)
{
    const int first = last - best_length(sums + last, -1, last - within.first, weights);
    return (td_span){first, first + best_length(sums + first, 1, within.last - first, weights)};
}

/* cos(2 pi cycles), within 0.00001: a sine's series on the nearest quarter of a cycle. The
 * compiler makes vectors of the loop, or else saves flash by it. */
static inline td_floats cosine(td_floats cycles)
{
    for (int i = 0; i < TD_FLOATS; i++) {
        const float nearest = cycles[i] - ((cycles[i] + TD_ROUNDER) - TD_ROUNDER);
        const float x = (0.25f - __builtin_fabsf(nearest)) * 6.28318531f, square = x * x;
        const float tail = (square * 2.7557e-6f - 1.98413e-4f) * square + 1 / 120.f;
        cycles[i] = x * ((tail * square - 1 / 6.f) * square + 1);
    }
    return cycles;
}

/* Goertzel's resonator in strides of TD_LANES. Its lanes are in the order that `narrowed` takes. */
static float subtract(int16_t *residual, const int16_t *samples, size_t count,
                      const td_sinusoid two[2])
{
    static const float offsets[2][8] = {{0, 1, 2, 3, 8, 9, 10, 11}, {4, 5, 6, 7, 12, 13, 14, 15}};
    td_floats gain[2], squares[TD_PARTS] = {{0}};
    for (int tone = 0; tone < 2; tone++)
        gain[tone] = 2 * cosine(spread(two[tone].frequency * TD_LANES));
    for (int part = 0; part < TD_PARTS; part++) {
        td_floats now[2][2], before[2][2];
        for (int tone = 0; tone < 2; tone++)
            for (int half = 0; half < 2; half++) {
                const td_floats cycles =
                    two[tone].phase + load_floats(offsets[half] + 4 * part) * two[tone].frequency;
                now[tone][half] = two[tone].amplitude * cosine(cycles);
                before[tone][half] =
                    two[tone].amplitude * cosine(cycles - two[tone].frequency * TD_LANES);
            }
        TD_TWICE
        for (size_t i = (size_t)part * TD_SHORTS; i < count; i += TD_LANES) {
            const td_shorts tones =
                narrowed(__builtin_convertvector(now[0][0] + now[1][0], td_ints),
                         __builtin_convertvector(now[0][1] + now[1][1], td_ints));
            const td_shorts rest =
                (td_shorts)((td_unsigned_shorts)load(samples + i) - (td_unsigned_shorts)tones);
            store(residual + i, rest);
            squares[part] += to_floats(multiply_pairs(rest, rest));
            for (int tone = 0; tone < 2; tone++)
                for (int half = 0; half < 2; half++) {
                    const td_floats next = gain[tone] * now[tone][half] - before[tone][half];
                    before[tone][half] = now[tone][half];
                    now[tone][half] = next;
                }
        }
    }
    return total(squares);
}

static float correlate(const int16_t *a, const int16_t *b, size_t count)
{
    td_floats sums[TD_PARTS] = {{0}};
    for (size_t i = 0; i < count; i += TD_LANES)
        for (int part = 0; part < TD_PARTS; part++)
            sums[part] += to_floats(
                multiply_pairs(load(a + i + part * TD_SHORTS), load(b + i + part * TD_SHORTS)));
    return total(sums);
}

static float differentiate(int16_t *slopes, const int16_t *samples, size_t count)
{
    td_floats sums[TD_PARTS] = {{0}};
    for (size_t i = 0; i < count; i += TD_LANES)
        for (int part = 0; part < TD_PARTS; part++) {
            const size_t n = i + (size_t)part * TD_SHORTS;
            const td_shorts slope = (td_shorts)((td_unsigned_shorts)load(samples + n + 1) -
                                                (td_unsigned_shorts)load(samples + n));
            store(slopes + n, slope);
            sums[part] += to_floats(multiply_pairs(slope, slope));
        }
    return total(sums);
}
