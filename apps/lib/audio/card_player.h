/* Playing live audio on a sound card, which asks for each block as it needs it. Opening and closing
 * may wait for seconds, so an event loop gives a player a thread. */
#ifndef APPS_LIB_AUDIO_CARD_PLAYER_H
#define APPS_LIB_AUDIO_CARD_PLAYER_H

#include "apps/lib/audio/audio.h"

typedef struct card_stream card_player;

/* Called on the card's thread, for up to 20 ms of interleaved frames. It may still be called after
 * card_player_close has returned false. */
typedef void card_filler(void *context, int16_t *frames, size_t count);

/* NULL on failure. */
card_player *card_player_open(const audio_spec *spec, double buffer_seconds, card_filler *fill,
                              void *context, td_error *error);
bool card_player_start(card_player *player, td_error *error);

/* Waits until the card has moved, for a second at most. False if it has stopped or hung. */
bool card_player_wait(card_player *player, td_error *error);

/* False if the card has hung, and had to be left as it is. */
bool card_player_close(card_player *player);

#endif
