/* The key that the open gate points at, and when it is worth the cost of a fit. */
#ifndef TD_DETECT_CANDIDATE_H
#define TD_DETECT_CANDIDATE_H

#include "detect/fit.h"

typedef struct td_candidate {
    uint8_t key;
    uint8_t age;      /* in steps since the gate opened for it, up to the history's length */
    uint8_t wait;     /* in steps until the next fit; 0 while there is no candidate */
    uint8_t refusals; /* since the gate was last shut */
    uint64_t paid_at; /* the step at which the fits refused since the last key are paid off */
} td_candidate;

/* Takes in the newest step, and says whether to fit the key now. A faint key's tones come and go in
 * the gate, so it stays the same candidate while one of them does. */
bool td_candidate_step(td_candidate *candidate, const td_gate *gate, const td_tables *tables,
                       bool is_faint);

/* Puts off the next fit until it can show something new. */
void td_candidate_refuse(td_candidate *candidate, const td_gate *gate, const td_tables *tables,
                         const td_fit *fit);

/* Of `count` tones from `first`, the one that holds most of the power. */
int td_strongest_tone(const td_gate *gate, int first, int count);

#endif
