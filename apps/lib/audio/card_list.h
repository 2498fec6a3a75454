/* Finding a card by its name. */
#ifndef APPS_LIB_AUDIO_CARD_LIST_H
#define APPS_LIB_AUDIO_CARD_LIST_H

#include "apps/lib/audio/card_library.h"

/* The card that a name means. For an ALSA name it is paUseHostApiSpecificDeviceSpecification. */
bool card_find(const char *name, bool input, PaDeviceIndex *device, td_error *error);

#endif
