/* Designs the filters that measure one tone: the bank's and the probes'. */
#ifndef TD_DETECT_FILTERS_H
#define TD_DETECT_FILTERS_H

#include "kernels/kernel.h"

/* For the group whose first tone is td_tone_hz[first]. */
void td_design_bank(td_bank *bank, int first);
void td_design_probes(td_probe probes[TD_GROUP_TONES], int first);

#endif
