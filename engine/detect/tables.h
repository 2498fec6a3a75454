/* The constants that all channels of a detector share. */
#ifndef TD_DETECT_TABLES_H
#define TD_DETECT_TABLES_H

#include <tonedial/profile.h>

#include "kernels/kernel.h"

enum { TD_MAX_POINTS = TD_HISTORY / TD_SLICE - 1 }; /* of an envelope over the whole history */

typedef struct td_tables {
    td_bank bank;
    td_probe probes[TD_TONES];
    float probe_window[2 * TD_SLICE];
    td_grid grids[TD_TONES];
    td_spectrum_turns spectrum;
    float grid_spacing;                     /* as a share of the tone's frequency */
    float length_weight[TD_MAX_POINTS + 1]; /* see fit.c */
    td_f32x8 turn_re, turn_im;              /* of each tone's phase in a step */
    td_f32x8 least_cosine;                  /* of the angle by which a tone in tune may miss that */
    td_gate_limits gate, faint_gate;
    td_profile profile;
    const td_kernel *kernel;
} td_tables;

void td_tables_init(td_tables *tables, const td_profile *profile, const td_kernel *kernel);

/* How far a grid point lies from its tone, as a share of the tone's frequency. */
static inline float td_grid_error(const td_tables *tables, int point)
{
    return ((float)point - (TD_GRID - 1) / 2.0f) * tables->grid_spacing;
}

#endif
