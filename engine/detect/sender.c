#include "detect/sender.h"

float td_sender_kinship(const td_sender *sender, td_pair dbm0)
{
    /* Noise, a codec and a radio's tilt move a sender's levels by 3 dB, and seldom by 9. */
    const float change_db = td_sum_of_sizes(dbm0 - sender->dbm0) / 2;
    return td_clamp((9 - change_db) / 6, 0, 1) *
           td_clamp((TD_SENDER_MEMORY_MS - sender->pause_ms) / (TD_SENDER_MEMORY_MS - 500), 0, 1);
}

float td_sender_credit_db(const td_sender *sender)
{
    /* With this, talk that cuts in right after a number adds a key to one number in thousands.
     * Within 400 ms a voice has had little time to start, so the credit is higher. */
    return 35 + 15 * td_max(1 - sender->pause_ms / 400, 0);
}

void td_sender_learn(td_sender *sender, td_pair dbm0, td_pair error_pct)
{
    /* A mean of the last few keys, as one key's measurements are noisy. */
    const float kept = 0.6f * td_sender_kinship(sender, dbm0);
    sender->dbm0 = kept * sender->dbm0 + (1 - kept) * dbm0;
    sender->error_pct = kept * sender->error_pct + (1 - kept) * error_pct;
}
