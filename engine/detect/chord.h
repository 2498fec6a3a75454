/* An organ or a synthesizer is as steady as a keypad, but so are its other tones. */
#ifndef TD_DETECT_CHORD_H
#define TD_DETECT_CHORD_H

#include "detect/evidence.h"

/* Whether the rest is loud, and has two steady tones. One alone may be a whistle. */
bool td_is_chord(const td_evidence *evidence, const td_tables *tables, const td_fit *fit);

#endif
