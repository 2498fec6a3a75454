/* In overlapping frames, a steady sine has one size, and a phase that turns evenly. A voice's
 * fundamental may lie over it for a while, so the fit is a robust one: iteratively reweighted least
 * squares, in which a frame that does not fit counts for little.
 *
 * A fundamental can be as steady as a tone, but it never comes alone: its harmonics are then steady
 * too, at exactly twice and three times its rate, and they are there in every frame. */
#include "access/line.h"

enum { FRAMES = TD_LINE_FRAMES, ROUNDS = 4 };

static const float least_share = 0.2f;  /* of the frames' power, at the frequency asked for */
static const float outlier = 0.02f;     /* a frame counts half if this much is left in it: -17 dB */
static const float least_rest = 0.002f; /* no frame counts as purer than 27 dB */
static const float most_turn = 0.2f;    /* radians a hop, in one round: 1.6 Hz */

/* A harmonic this far below the line counts half: -25 dB, an encoder's 5% distortion. */
static const float distortion = 0.003f;

/* The weights of the three signs of a voice, chosen with ctcss.c's limit. */
static const float second_factor = 1.4f, third_factor = 0.5f, presence_factor = 0.24f;

void td_line_tables_init(td_line_tables *tables, double rate_hz)
{
    tables->hop = (uint32_t)(rate_hz / TD_LINE_HOPS_A_SECOND);
    tables->hop_hz = (float)(rate_hz / tables->hop);
    const uint32_t length = TD_LINE_FRAME_HOPS * tables->hop;
    for (uint32_t i = 0; i < length; i++)
        tables->window[i] = (float)((1 - td_cos(2 * M_PI * (i + 0.5) / length)) * 2 / length);
}

/* Undoes the frames' turning, and returns their weighted mean. */
static td_complex align(td_complex *aligned, const td_complex *frames, td_complex hop_advance,
                        const float *weights)
{
    td_complex turn = {1, 0}, sum = {0};
    float weight = 0;
    for (int i = 0; i < FRAMES; i++) {
        aligned[i] = td_complex_product(frames[i], turn);
        turn = td_complex_product(turn, td_complex_conjugate(hop_advance));
        sum = td_complex_sum(sum, td_complex_scaled(aligned[i], weights[i]));
        weight += weights[i];
    }
    return td_complex_scaled(sum, 1 / weight);
}

static float mean_power(const td_complex *frames)
{
    float sum = 0;
    for (int i = 0; i < FRAMES; i++)
        sum += td_complex_power(frames[i]);
    return sum / FRAMES;
}

/* What the sine leaves of a frame, as a share of the sine. */
static td_complex rest_of(td_complex frame, td_complex sine)
{
    const td_complex ratio = td_complex_scaled(
        td_complex_product(frame, td_complex_conjugate(sine)), 1 / td_complex_power(sine));
    return (td_complex){ratio.re - 1, ratio.im};
}

/* Weighs the frames anew, and returns the slope of their phase in radians a hop. */
static float reweigh(float *weights, const td_complex *aligned, td_complex sine)
{
    float phases[FRAMES], weight = 0, centre = 0, slope = 0, spread = 0;
    for (int i = 0; i < FRAMES; i++) {
        const td_complex rest = rest_of(aligned[i], sine);
        phases[i] = rest.im;
        weight += weights[i] = 1 / (td_complex_power(rest) + outlier);
        centre += weights[i] * (float)i;
    }
    for (int i = 0; i < FRAMES; i++) {
        const float offset = (float)i - centre / weight;
        slope += weights[i] * offset * phases[i];
        spread += weights[i] * offset * offset;
    }
    return fmaxf(-most_turn, fminf(slope / spread, most_turn));
}

bool td_line_fit(td_line *line, const td_line_tables *tables, const td_complex *frames,
                 td_complex hop_step, float least_power)
{
    float weights[FRAMES] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    td_complex aligned[FRAMES], advance = hop_step, sine = align(aligned, frames, advance, weights);
    *line = (td_line){.power = td_complex_power(sine)};
    if (line->power < least_share * fmaxf(mean_power(frames), least_power))
        return false;
    for (int round = 0; round < ROUNDS; round++) {
        const float slope = reweigh(weights, aligned, sine);
        advance = td_complex_product(advance, td_complex_unit((td_complex){1, slope}));
        sine = align(aligned, frames, advance, weights);
        if (td_complex_power(sine) < least_share * least_power)
            return false;
    }
    const td_complex error = td_complex_product(advance, td_complex_conjugate(hop_step));
    line->hop_advance = advance;
    line->error_hz = td_complex_turns(error) * tables->hop_hz;
    line->power = td_complex_power(sine);
    double product = 1;
    for (uint32_t i = FRAMES; i--;) {
        const float rest = td_complex_power(rest_of(aligned[i], sine));
        product *= rest + least_rest;
        line->first = rest < 0.25f ? i : line->first; /* as when it begins at the frame's middle */
    }
    line->purity_db = (float)(-10 / M_LN10 / FRAMES * td_log(product));
    return line->power >= least_power;
}

static void take_frames(td_complex *frames, const td_line_tables *tables, const float *span,
                        td_complex step)
{
    td_complex oscillator = {1, 0};
    float re[FRAMES] = {0}, im[FRAMES] = {0};
    for (uint32_t i = 0; i < TD_LINE_FRAME_HOPS * tables->hop; i++) {
        const td_complex weight = td_complex_scaled(oscillator, tables->window[i]);
        for (uint32_t frame = 0; frame < FRAMES; frame++) {
            re[frame] += span[frame * tables->hop + i] * weight.re;
            im[frame] += span[frame * tables->hop + i] * weight.im;
        }
        oscillator = td_complex_product(oscillator, td_complex_conjugate(step));
    }
    for (int frame = 0; frame < FRAMES; frame++)
        frames[frame] = (td_complex){re[frame], im[frame]};
}

/* How much of a harmonic is a steady sine, as that over the rest in dB: 0 if none of it is. */
static float steadiness_db(const td_complex *frames, td_complex hop_advance, float line_power)
{
    static const float even[FRAMES] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    td_complex aligned[FRAMES];
    const float steady = td_complex_power(align(aligned, frames, hop_advance, even));
    return -td_power_db(1 - steady / (mean_power(frames) + distortion * line_power));
}

float td_line_voice_db(const td_line *line, const td_line_tables *tables, const float *span,
                       td_complex step)
{
    td_complex second[FRAMES], third[FRAMES];
    const td_complex double_step = td_complex_product(step, step);
    const td_complex twice = td_complex_product(line->hop_advance, line->hop_advance);
    const td_complex thrice = td_complex_product(twice, line->hop_advance);
    take_frames(second, tables, span, double_step);
    take_frames(third, tables, span, td_complex_product(double_step, step));
    float weakest = INFINITY;
    for (int i = 0; i < FRAMES; i++)
        weakest = fminf(weakest, td_complex_power(second[i]) + td_complex_power(third[i]));
    return second_factor * steadiness_db(second, twice, line->power) +
           third_factor * steadiness_db(third, thrice, line->power) +
           presence_factor * td_power_db(weakest / line->power + distortion);
}
