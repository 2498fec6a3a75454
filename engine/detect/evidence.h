/* The clues that tell a key from noise, a voice or music, as the networks take them.
 *
 * Each is a ratio of powers, and none depends on the level. A field of four holds two clues, each
 * for the low and then the high tone. Unless it says otherwise, a power is over the tones' own. */
#ifndef TD_DETECT_EVIDENCE_H
#define TD_DETECT_EVIDENCE_H

#include "detect/fit.h"

/* From the two fitted tones and their envelopes. A voice swells and glides, fades in and out, and
 * was there before. A keypad switches both tones on and off together, and holds them still. */
typedef struct td_envelope_clues {
    float length;          /* in steps */
    float twist;           /* the high tone over the low */
    float overshoot;       /* see td_fit */
    float error_spread;    /* the square of the difference between the frequency errors, in % */
    float error[2];        /* the square of each */
    float untempered;      /* how far their interval is from a whole number of semitones */
    float inharmonic;      /* and from a ratio of small numbers */
    td_f32x4 wobble;       /* all that is no steady tone: in amplitude; in phase */
    td_f32x4 bend;         /* the part of either that is a parabola */
    td_f32x4 swell_arch;   /* the end over the start; the ends over the middle */
    td_f32x4 attack_decay; /* the first whole point; the last */
    td_f32x4 before_lead;  /* the 20 ms before the start; the part of that which was this tone */
    td_f32x4 after_trail;  /* the same after the end; 1 while the tones sound */
    float earlier[2];      /* all that the window has before the start */
    float open_steps;      /* 1, and for how long the gate has been open */
    float glide;           /* the bend of the phases against each other, over that in common */
    float start_skew, end_skew; /* how much of the edge one tone fills and the other does not */
    float known_before, known_after; /* 1, and the points that the window has there */
} td_envelope_clues;

/* From the residual: the samples with the two tones taken out. A voice or an instrument has other
 * harmonics, which come and go with the tones. What lies under a key was there before it, and goes
 * on. All but the first are measured on the slope from sample to sample, which hides hum. */
typedef struct td_residual_clues {
    float all, slope;       /* its power */
    float before, after;    /* the 20 ms before the start and after the end, over the residual */
    float earlier;          /* the 60 ms before those, likewise */
    float swell;            /* its second half over its first */
    float tilt;             /* from its autocorrelation at one sample */
    float pitch;            /* from that at a period of which both tones are harmonics */
    float peak[TD_REGIONS]; /* of its spectrum */
    float peakiness[TD_REGIONS]; /* that over the region's floor */
    float highest_peak;          /* above dial tone */
    float comb;                  /* the other harmonics of a pitch that both tones share */
    td_f32x4 octaves;            /* at twice a tone's frequency; at half of it */
    float family[2]; /* a tone's neighbours, if it is some note's second to sixth partial */
    float even_products, odd_products; /* of intermodulation, which clipping makes of any key */
    float new_line;  /* the highest peak that was not there before the start; 1 if not known */
    float new_share; /* of the spectrum, all that was not; likewise */
    float rival[2];  /* the strongest other tone of each group, over the tone of that group */
} td_residual_clues;

enum {
    TD_ENVELOPE_CLUES = sizeof(td_envelope_clues) / sizeof(float),
    TD_CLUES = TD_ENVELOPE_CLUES + sizeof(td_residual_clues) / sizeof(float),
};

typedef union td_evidence {
    struct {
        td_envelope_clues envelope;
        td_residual_clues residual;
    };
    float clues[TD_CLUES];
} td_evidence;

/* The clue before_lead; 0 if the window begins with the tones. */
td_f32x4 td_before_lead(const td_fit *fit);

void td_examine_envelope(td_envelope_clues *clues, const td_fit *fit, int open_steps);

/* Weighs these frequency errors instead of the fit's. */
void td_note_errors(td_envelope_clues *clues, td_pair error_pct);

typedef struct td_residual {
    int first, count; /* in the window */
    float share;      /* its power over the tones' */
    union {
        _Alignas(32) int16_t samples[TD_SPECTRUM + 2 * TD_LANES];
        td_spectrum before; /* td_examine_residual's room once it has read them: 2 KB less stack */
    };
} td_residual;

void td_take_out_tones(td_residual *residual, const td_kernel *kernel, const td_window *window,
                       const td_fit *fit);

/* The residual's share in a quarter of the time. Above this SNR, it takes the noise for white and
 * misses hum and other tones. `wobble` is both tones' mean. */
#define TD_ROUGH_SNR_DB 10.0f
float td_rough_share(const td_kernel *kernel, const td_window *window, const td_fit *fit,
                     float wobble);

void td_examine_residual(td_residual_clues *clues, td_residual *residual, const td_tables *tables,
                         const td_window *window, const td_fit *fit);

#endif
