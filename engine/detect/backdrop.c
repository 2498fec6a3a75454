#include "detect/backdrop.h"

/* Noise, buzz and most of a voice stay below this SNR in a bin. A pure note has 10 to 30. */
#define NOTE_SNR 3.0f

/* The bar rises by a few dB with the first sound of talk, so that noise alone has the lowest. Talk
 * seldom gets above MUSIC, and false keys in music mostly come with ten times as much. From there
 * the bar rises further, though not past the odds of a key that is clear. */
#define TALK_DB 3.0f
#define MUSIC 200.0f
#define DB_A_DB 2.0f
#define MOST_DB 24.0f

void td_backdrop_note(td_backdrop *backdrop, const td_gate *gate, const td_group *low, int steps,
                      bool is_new)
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
    const float company = td_min(4 * low->noise / gate->high.noise, 1) *
                          td_min(td_largest(td_bins_power(low->coherent)) / 4, 1);
    const float squared_snr = td_largest(td_bins_power(gate->high.coherent));
    backdrop->newest += (float)steps * company * td_max(squared_snr - NOTE_SNR * NOTE_SNR, 0);
}

float td_backdrop_db(float backdrop)
{
    return TALK_DB * td_min(backdrop / TD_TALK, 1) +
           td_clamp(DB_A_DB * td_db(backdrop / MUSIC), 0, MOST_DB);
}
