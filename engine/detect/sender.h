/* What the last keys showed of their sender, whose next key will be much the same. */
#ifndef TD_DETECT_SENDER_H
#define TD_DETECT_SENDER_H

#include "detect/fit.h"

/* People pause this long within a number. */
#define TD_SENDER_MEMORY_MS 4000.0f

/* A room's reverberation, or a line's echo, lasts up to this long. */
#define TD_ECHO_MS 300.0f

typedef struct td_sender {
    float pause_ms; /* since its last key ended; infinite if there was none */
    td_pair dbm0, error_pct;
} td_sender;

/* How far a key at these levels looks like the sender's next, from 0 to 1. */
float td_sender_kinship(const td_sender *sender, td_pair dbm0);

/* The odds, in dB, that a key of full kinship is given in advance. */
float td_sender_credit_db(const td_sender *sender);

void td_sender_learn(td_sender *sender, td_pair dbm0, td_pair error_pct);

#endif
