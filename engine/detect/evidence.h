/* Measurements that tell a key from noise, a voice or music. */
#ifndef TD_DETECT_EVIDENCE_H
#define TD_DETECT_EVIDENCE_H

#include "detect/fit.h"

/* Powers in one point of the envelope, each as a share of its tone's. */
typedef struct td_envelope_evidence {
    td_pair wobble; /* of what is no steady tone */
    td_pair before; /* just before the start */
} td_envelope_evidence;

void td_measure_envelope(td_envelope_evidence *evidence, const td_fit *fit);

/* The samples with the two tones taken out. */
typedef struct td_rest {
    _Alignas(32) int16_t samples[TD_HISTORY + TD_LANES];
    int first, count; /* in the window */
    float share;      /* its power over both tones' */
} td_rest;

void td_measure_rest(td_rest *rest, const td_kernel *kernel, const td_window *window,
                     const td_fit *fit);

#endif
