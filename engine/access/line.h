/* A spectral line below 260 Hz, measured over the last 240 ms of audio at 2 to 3 kHz. */
#ifndef TD_ACCESS_LINE_H
#define TD_ACCESS_LINE_H

#include "access/tone.h"

enum {
    TD_LINE_HOPS_A_SECOND = 50,
    TD_LINE_HOPS = 12,      /* in the span: long enough to part tones 2.3 Hz apart by their phase */
    TD_LINE_FRAME_HOPS = 4, /* in a frame, whose Hann window passes 25 Hz to each side */
    TD_LINE_FRAMES = TD_LINE_HOPS - TD_LINE_FRAME_HOPS + 1,
    TD_LINE_MAX_HOP = 60, /* samples */
};

typedef struct td_line_tables {
    uint32_t hop; /* samples */
    float hop_hz; /* hops a second */
    float frame_window[TD_LINE_FRAME_HOPS * TD_LINE_MAX_HOP];
} td_line_tables;

/* Powers are the square of a sine's peak. */
typedef struct td_line {
    td_complex frames[TD_LINE_FRAMES];
    td_complex hop_advance; /* of their phase */
    float error_hz;         /* from the frequency that was asked for, within 6 Hz */
    float power;            /* of the steady sine that fits best */
    float newest_power;     /* in the last frame alone, steady or not */
    float purity;           /* the sine's share of the power within 25 Hz of it */
} td_line;

/* What the harmonics tell of a line. */
typedef struct td_line_voice {
    float purity;   /* as above, but frames count less the more of a voice is in them */
    float coupling; /* 0 to 1: how well the second harmonic's phase follows the line's */
} td_line_voice;

/* A Hann window whose sum is 2, so that a sine comes out of a DFT at its peak. */
void td_hann(float *window, uint32_t length);

/* `span` has TD_LINE_HOPS hops. `step` is the frequency's phase advance in one sample. */
td_line td_line_measure(const td_line_tables *tables, const float *span, td_complex step);
td_line_voice td_line_harmonics(const td_line_tables *tables, const float *span, td_complex step,
                                const td_line *line);

#endif
