/* Follows a key that is down, on the bank's bins, until it has ended. */
#ifndef TD_DETECT_TRACKER_H
#define TD_DETECT_TRACKER_H

#include "detect/candidate.h"

enum { TD_TRACKER_MOST_STEPS = 4 };

typedef struct td_tracker {
    td_pair bins[TD_TRACKER_MOST_STEPS]; /* the newest first, all turned to the newest's phase */
    td_pair turn;                        /* of the phase in a step */
    td_pair amplitude, least_amplitude;  /* as a bin has it */
    int key;
    int steps;        /* that are added up: more in more noise */
    int heard;        /* bins so far, up to `steps` */
    float missing_ms; /* how long the tones have been away */
    int rival;        /* another key that fills the newest steps, if `rival_steps` */
    int rival_steps;  /* for how long, up to the history's length */
} td_tracker;

/* `snr_db` is both tones' to the noise in one point of the envelope. */
void td_tracker_start(td_tracker *tracker, const td_fit *fit, float snr_db, td_pair bins);
void td_tracker_step(td_tracker *tracker, const td_candidate *candidate, const td_gate *gate,
                     const td_tables *tables);

/* How long ago the tones ended, if they did. */
float td_tracker_ended_ms(const td_tracker *tracker);

#endif
