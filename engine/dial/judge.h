/* What a plan says to keys that have ended. */
#ifndef TD_DIAL_JUDGE_H
#define TD_DIAL_JUDGE_H

#include "dial/model.h"

/* Fills in all of a decision but when, where and at what time it fell. `keys` are in capitals. */
void td_judge_keys(const td_plan *plan, unsigned mode, const char *keys, td_decision *decision);

/* Turns a decision into one that is not routed. The reason may quote the decision. */
__attribute__((format(printf, 3, 4))) void td_refuse(td_decision *decision, td_outcome outcome,
                                                     const char *format, ...);

#endif
