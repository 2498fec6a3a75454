/* Weighs the clues into odds, in dB, that two tones are a key. A key in other sound can prove
 * itself in two ways, and either will do. */
#ifndef TD_DETECT_ODDS_H
#define TD_DETECT_ODDS_H

#include "detect/evidence.h"

/* The tones are as steady, and start as sharply, as only a machine makes them: a key under a voice.
 * Needs no spectrum. */
float td_odds_steady(const td_evidence *evidence);

/* Nothing else stands out of the noise: a faint key. */
float td_odds_alone(const td_evidence *evidence);

/* The most that td_odds_alone can give, known before the spectrum is taken. */
float td_odds_alone_at_best(const td_evidence *evidence);

#endif
