/* The three networks that tell a key from noise, a voice or music. Each needs dearer clues than the
 * one before, which so spares it most of its work. `./run train` fits them, and writes weights.c.
 */
#ifndef TD_DETECT_WEIGHTS_H
#define TD_DETECT_WEIGHTS_H

#include "kernels/kernel.h"

enum td_stage {
    TD_SCREEN,   /* on what the gate knows: is it worth a fit? */
    TD_ENVELOPE, /* on the fitted tones: are they worth a spectrum? */
    TD_FINAL,    /* on those and on all else that sounds: is it a key? */
    TD_STAGES,
};

/* Each gives the odds for a key in dB, counted from the bar that a first key must reach. */
extern const td_network td_networks[TD_STAGES];

#endif
