/* Fits the three networks, the last first, and sets the bar of each. */
#ifndef TD_TRAIN_STAGES_H
#define TD_TRAIN_STAGES_H

#include <stdio.h>

#include "train/looks.h"

/* The final network alone, without its bar. The caller frees its weights. */
td_network stages_fit_pilot(const looks *all, const script *scenes, const td_kernel *kernel,
                            uint64_t seed);

/* The caller frees the networks' weights. They are rounded as they will be written. */
void stages_fit(td_network networks[TD_STAGES], const looks *all, const script *scenes,
                const td_kernel *kernel, uint64_t seed);

/* Writes them as engine/detect/weights.c. */
void stages_write(FILE *file, const td_network networks[TD_STAGES], uint64_t seed);

#endif
