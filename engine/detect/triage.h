/* Whether a look is worth a fit, given the channel's last key, its backdrop and its budget. */
#ifndef TD_DETECT_TRIAGE_H
#define TD_DETECT_TRIAGE_H

#include "detect/channel.h"

/* Due after each look. */
bool td_triage_deserves_fit(td_channel *channel, const td_tables *tables);

void td_triage_note_release(td_channel *channel);

#endif
