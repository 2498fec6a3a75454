/* In deep noise the gate may point at the wrong row or column. This sums all eight tones over a
 * fit's span, in phase, and compares them. */
#ifndef TD_DETECT_RIVALS_H
#define TD_DETECT_RIVALS_H

#include "detect/fit.h"

typedef struct td_rivals {
    /* What the key's own tones have over the best other of their groups, in units of the noise in
     * such a sum: the lesser. It is about the natural logarithm of the odds between them. */
    float lead;
    int best_key; /* of each group's best tone, which may be the key's own */
} td_rivals;

/* The point before which both tones have ended. */
int td_last_of_either_tone(const td_fit *fit);

td_rivals td_find_rivals(const td_fit *fit, const td_tables *tables, const td_window *window);

#endif
