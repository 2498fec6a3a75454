/* Our own voice on the server, and the room that it is heard in. */
#ifndef GATEWAY_MUMBLE_VOICE_H
#define GATEWAY_MUMBLE_VOICE_H

#include "mumble/client.h"

/* As gw_input's speak, has_room and visit. */
void voice_speak(void *state, const int16_t *samples, size_t count);
bool voice_has_room(void *state, const char *room, td_error *error);
void voice_visit(void *state, const char *room);

/* Asks for the room that we are heading for, if we are not there and the server may listen. */
void voice_keep_moving(mumble_client *client);

/* We cannot be in the room that we were to visit, so we go home. */
void voice_end_visit(mumble_client *client, const char *cause);

#endif
