/* CTCSS: one of 50 tones below the speech band, sent for the whole of a transmission. */
#ifndef TD_ACCESS_CTCSS_H
#define TD_ACCESS_CTCSS_H

#include "access/line.h"

enum {
    TD_CTCSS_TONES = 50,
    TD_CTCSS_LANES = 56, /* rounded up, so that the bank of filters vectorises */
    TD_CTCSS_CIC_ORDER = 3,
};

extern const float td_ctcss_hz[TD_CTCSS_TONES];

typedef struct td_ctcss_tables {
    uint32_t decimation;
    float scale; /* from the decimator's output to a full scale of 1 */
    td_line_tables line;
    td_complex steps[TD_CTCSS_LANES], hop_steps[TD_CTCSS_TONES]; /* phase in a sample, and a hop */
} td_ctcss_tables;

/* All 0 is silence. */
typedef struct td_ctcss {
    uint64_t integrators[TD_CTCSS_CIC_ORDER], combs[TD_CTCSS_CIC_ORDER];
    uint32_t phase, filled; /* input samples towards the next output, and outputs of this hop */
    float span[TD_LINE_HOPS * TD_LINE_MAX_HOP];
    td_complex frames[TD_CTCSS_TONES][TD_LINE_FRAMES]; /* of the span, the oldest first */
    uint8_t likely_hops[TD_CTCSS_TONES]; /* for how long each tone has seemed to be there */
    td_access_tone tone;                 /* with its: */
    uint32_t index, weak_hops, doubtful_hops;
} td_ctcss;

void td_ctcss_tables_init(td_ctcss_tables *tables, uint32_t rate_hz);

/* Samples until the next decision. Feed no more than that at once; `now` is the clock after them.
 */
size_t td_ctcss_room(const td_ctcss *ctcss, const td_ctcss_tables *tables);
void td_ctcss_feed(td_ctcss *ctcss, const td_ctcss_tables *tables, const int16_t *samples,
                   size_t count, uint64_t now);

#endif
