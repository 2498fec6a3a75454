/* A spectral line below 260 Hz, measured over the last 300 ms of audio at 2 to 3 kHz. */
#ifndef TD_ACCESS_LINE_H
#define TD_ACCESS_LINE_H

#include "access/tone.h"

enum {
    TD_LINE_HOPS_A_SECOND = 50,
    TD_LINE_HOPS = 15,      /* in the span: all the time that there is to decide in */
    TD_LINE_FRAME_HOPS = 4, /* in a frame, whose Hann window passes 25 Hz to each side */
    TD_LINE_FRAMES = TD_LINE_HOPS - TD_LINE_FRAME_HOPS + 1,
    TD_LINE_MAX_HOP = 60, /* samples */
};

typedef struct td_line_tables {
    uint32_t hop;                                       /* samples */
    float hop_hz;                                       /* hops a second */
    float window[TD_LINE_FRAME_HOPS * TD_LINE_MAX_HOP]; /* a sine comes out of it at its peak */
} td_line_tables;

/* The steady sine that fits the most frames. */
typedef struct td_line {
    td_complex hop_advance; /* of its phase */
    float error_hz;         /* from the frequency that was asked for */
    float power;            /* the square of its peak */
    float purity_db;        /* over what is left in a frame: the mean of the frames' figures */
    uint32_t first;         /* frame that it fits */
} td_line;

void td_line_tables_init(td_line_tables *tables, double rate_hz);

/* `frames` are the DFTs at one frequency, whose phase advances by `hop_step` in a hop. False, at
 * little cost, if they hold nothing like a line of `least_power`; only `power` is then set. */
bool td_line_fit(td_line *line, const td_line_tables *tables, const td_complex *frames,
                 td_complex hop_step, float least_power);

/* What the harmonics say for the line being a voice, in dB of purity; negative if against. `span`
 * has TD_LINE_HOPS hops, and `step` is the frequency's phase advance in one sample. */
float td_line_voice_db(const td_line *line, const td_line_tables *tables, const float *span,
                       td_complex step);

#endif
