/* The span is shifted down by the frequency in question, and filtered into overlapping frames. A
 * steady sine then gives frames of one size, whose phase turns evenly with its frequency error.
 *
 * A voice's fundamental can be as steady, but it never comes alone: its second harmonic turns at
 * exactly twice its rate. The harmonics also show in which frames a voice lies over a true tone. */
#include "access/line.h"

/* A frame counts half where the harmonics are this far below the line: -10 dB. */
static const float voiced_ratio = 0.1f;

/* A second harmonic this far below the line counts half: -25 dB, an encoder's 5% distortion. */
static const float distortion_ratio = 0.003f;

static const float tiny_power = 1e-30f; /* so that silence divides */

void td_hann(float *window, uint32_t length)
{
    for (uint32_t i = 0; i < length; i++)
        window[i] = (float)((1 - td_cos(2 * M_PI * (i + 0.5) / length)) * 2 / length);
}

static void take_frames(const td_line_tables *tables, const float *span, td_complex step,
                        td_complex *frames)
{
    /* One oscillator for all frames, each of which is then turned by where it starts. */
    td_complex oscillator = {1, 0}, hop_step = {1, 0}, turn = {1, 0};
    float re[TD_LINE_FRAMES] = {0}, im[TD_LINE_FRAMES] = {0};
    for (uint32_t i = 0; i < TD_LINE_FRAME_HOPS * tables->hop; i++) {
        const float window = tables->frame_window[i];
        for (uint32_t frame = 0; frame < TD_LINE_FRAMES; frame++) {
            re[frame] += span[frame * tables->hop + i] * (window * oscillator.re);
            im[frame] += span[frame * tables->hop + i] * (window * oscillator.im);
        }
        hop_step = i == tables->hop ? oscillator : hop_step;
        oscillator = td_complex_product(oscillator, td_complex_conjugate(step));
    }
    for (uint32_t frame = 0; frame < TD_LINE_FRAMES; frame++) {
        frames[frame] = td_complex_product((td_complex){re[frame], im[frame]}, turn);
        turn = td_complex_product(turn, hop_step);
    }
}

/* The power of the weighted mean of the frames, once their turning is undone; and its purity. */
static float steady_power(const td_line *line, const float *weights, float *purity)
{
    td_complex sum = {0};
    float all = tiny_power, weight = tiny_power;
    for (int i = 0; i < TD_LINE_FRAMES; i++) {
        sum = td_complex_sum(td_complex_product(sum, line->hop_advance),
                             td_complex_scaled(line->frames[i], weights[i]));
        all += weights[i] * td_complex_power(line->frames[i]);
        weight += weights[i];
    }
    const float power = td_complex_power(td_complex_scaled(sum, 1 / weight));
    *purity = power / (all / weight);
    return power;
}

td_line td_line_measure(const td_line_tables *tables, const float *span, td_complex step)
{
    enum { LAG = 4 }; /* hops: frames this far apart share no noise */
    static const float even[TD_LINE_FRAMES] = {1, 1, 1, 1, 1, 1, 1, 1, 1};
    td_line line;
    td_complex advance = {0};
    take_frames(tables, span, step, line.frames);
    for (int i = LAG; i < TD_LINE_FRAMES; i++)
        advance =
            td_complex_sum(advance, td_complex_product(line.frames[i],
                                                       td_complex_conjugate(line.frames[i - LAG])));
    line.hop_advance = td_complex_half_angle(td_complex_half_angle(advance));
    line.error_hz = td_complex_turns(advance) * tables->hop_hz / LAG;
    line.power = steady_power(&line, even, &line.purity);
    line.newest_power = td_complex_power(line.frames[TD_LINE_FRAMES - 1]);
    return line;
}

td_line_voice td_line_harmonics(const td_line_tables *tables, const float *span, td_complex step,
                                const td_line *line)
{
    td_complex second[TD_LINE_FRAMES], third[TD_LINE_FRAMES], coupled = {0};
    const td_complex double_step = td_complex_product(step, step);
    take_frames(tables, span, double_step, second);
    take_frames(tables, span, td_complex_product(double_step, step), third);
    float weights[TD_LINE_FRAMES], first_total = tiny_power, second_total = 0;
    for (int i = 0; i < TD_LINE_FRAMES; i++) {
        const td_complex first = line->frames[i];
        const td_complex doubled = td_complex_product(first, td_complex_unit(first));
        const float harmonics = td_complex_power(second[i]) + td_complex_power(third[i]);
        coupled =
            td_complex_sum(coupled, td_complex_product(second[i], td_complex_conjugate(doubled)));
        first_total += td_complex_power(first);
        second_total += td_complex_power(second[i]);
        weights[i] = 1 / (1 + harmonics / (voiced_ratio * line->power + tiny_power));
    }
    td_line_voice voice = {.coupling = td_complex_power(coupled) / first_total /
                                       (second_total + distortion_ratio * first_total)};
    steady_power(line, weights, &voice.purity);
    return voice;
}
