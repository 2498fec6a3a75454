/* Measurements that tell a key from noise, a voice or music. Each group costs more than the one
 * before, and is only taken if it can change the verdict. */
#ifndef TD_DETECT_EVIDENCE_H
#define TD_DETECT_EVIDENCE_H

#include "detect/fit.h"

/* Levels are in dB against the tones. Where both tones give one, it is the worse. */
enum td_clue {
    /* From the fit. */
    TD_LENGTH,    /* in dB over one slice */
    TD_SHORTNESS, /* the ms that they lack of 45 */
    TD_ERROR,     /* the sum of both frequency errors, in % */
    TD_TWIST,     /* either way */
    /* From the envelope. */
    TD_WOBBLE, /* all that is no steady tone, within 75 Hz of it */
    TD_DRIFT,  /* the slow part of that, for both tones: a voice swells and glides */
    TD_BEFORE, /* what lay there in the 20 ms before the start */
    TD_LEAD,   /* the part of that which was already these tones */
    TD_AFTER,  /* what lies there after the end; 0 while they sound */
    /* From the rest: the samples with the two tones taken out. */
    TD_PITCH, /* from 0 to 1: how well it repeats at a pitch of which both tones are harmonics */
    /* From the rest's spectrum. */
    TD_THIRD_TONE, /* its highest peak */
    TD_PEAKINESS,  /* its mean over its geometric mean, which is 2.5 dB for any smooth noise */
    TD_CLUES,
};

#define TD_LEAST_THIRD_TONE_DB (-25.0f)
#define TD_LEAST_PEAKINESS_DB 2.5f

typedef struct td_evidence {
    float clue[TD_CLUES];
    float point_snr_db; /* both tones to the noise in one point of the envelope */
    float rest_db;
    struct {
        int count;
        float energy;
        _Alignas(32) int16_t samples[TD_SPECTRUM + 2 * TD_LANES];
    } rest;
} td_evidence;

void td_examine_envelope(td_evidence *evidence, const td_fit *fit);

/* Gives rest_db, and the samples that the two calls below need. */
void td_take_out_tones(td_evidence *evidence, const td_kernel *kernel, const td_window *window,
                       const td_fit *fit);
void td_examine_pitch(td_evidence *evidence, const td_kernel *kernel, const td_fit *fit);
void td_examine_spectrum(td_evidence *evidence, const td_tables *tables, const td_fit *fit);

#endif
