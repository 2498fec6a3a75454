#include "detect/backdrop.h"

/* Noise seldom gets above this SNR in a bin. A note is full once its squared SNR above that,
 * summed over its steps, reaches the second figure. A pure tone does so in one step. */
#define NOTE_SNR 2.0f
#define FULL_NOTE 10.0f

/* The bar rises by TALK_DB with the first sound of talk, so that noise alone has the lowest. A
 * chime or a doorbell stays below MUSIC, and talk seldom gets above it. From there the bar rises
 * further, though not past the odds of a key in a room. */
#define TALK_DB 7.0f
#define MUSIC 6.0f
#define DB_A_NOTE 2.5f
#define MOST_DB 12.0f

void td_backdrop_note(td_backdrop *backdrop, const td_gate *gate, int steps, bool is_new)
{
    if (gate->steps < backdrop->deaf)
        return;
    if (is_new || gate->steps - backdrop->settled >= TD_HISTORY_STEPS) {
        backdrop->earlier += backdrop->newer + (is_new ? backdrop->newest : 0);
        backdrop->earlier = td_backdrop_now(backdrop, gate->steps);
        backdrop->newer = is_new ? 0 : backdrop->newest;
        backdrop->newest = 0;
        backdrop->settled = gate->steps;
    }
    /* A beep or a whistle is no music: the low group then has far less power, and no steady tone.
     */
    const float company = td_min(4 * gate->low.noise / gate->high.noise, 1) *
                          td_min(td_largest(td_bins_power(gate->low.coherent)) / 4, 1);
    const float squared_snr = td_largest(td_bins_power(gate->high.coherent));
    const float more = (float)steps * company * td_max(squared_snr - NOTE_SNR * NOTE_SNR, 0);
    backdrop->newest = td_min(backdrop->newest + more / FULL_NOTE, 1);
}

float td_backdrop_db(float backdrop)
{
    return TALK_DB * td_min(backdrop / TD_TALK, 1) +
           td_clamp(DB_A_NOTE * (backdrop - MUSIC), 0, MOST_DB);
}
