/* The rules that take or refuse a fitted key. */
#ifndef TD_DETECT_JUDGE_H
#define TD_DETECT_JUDGE_H

#include <tonedial/event.h>

#include "detect/fit.h"

/* What the last key showed of its sender, whose next key will be much the same. */
typedef struct td_sender {
    float pause_ms; /* since it ended; infinite if there was none */
    float low_dbm0, high_dbm0;
    float low_error_pct, high_error_pct;
} td_sender;

typedef struct td_verdict {
    td_event event;       /* the measurements, with TD_RULE_NONE for a key; no times */
    float point_snr_db;   /* both tones to the noise in one point of the envelope */
    float above_noise_db; /* the weaker tone, summed over its length */
    float rise_db;        /* of the tones at their start */
} td_verdict;

/* Stops at the first rule that refuses, unless `thorough`, which measures everything. */
void td_judge(td_verdict *verdict, const td_tables *tables, const td_window *window,
              const td_fit *fit, const td_sender *sender, bool thorough);

#endif
