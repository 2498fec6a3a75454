/* Tries the whole detector on scenes, and prints how it did. */
#ifndef TD_TRAIN_TRIAL_H
#define TD_TRAIN_TRIAL_H

#include "detect/tables.h"
#include "train/scenes.h"

bool trial_run(const script *scenes, const td_tables *tables, td_error *error);

#endif
