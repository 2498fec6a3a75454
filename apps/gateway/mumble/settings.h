/* The entries of a [channel] whose input is Mumble. Mumble's own channels are called rooms here. */
#ifndef GATEWAY_MUMBLE_SETTINGS_H
#define GATEWAY_MUMBLE_SETTINGS_H

#include "core/settings.h"
#include "mumble/trust.h"

typedef enum mumble_reply { REPLY_SPEAKER, REPLY_ROOM, REPLY_NONE } mumble_reply;

typedef struct mumble_move {
    const char *number; /* keys or a target, in capitals, without spaces, dashes or underscores */
    const char *room;
    struct mumble_move *next;
} mumble_move;

typedef struct mumble_settings {
    const char *server; /* as written, for messages */
    const char *host, *port;
    mumble_trust trust;
    const char *name, *password; /* the password may be NULL */
    const char *const *tokens;   /* may be NULL */
    const char *room;
    mumble_reply reply;
    mumble_move *moves;
    unsigned max_connections; /* in the quota's window; 0 for any number */
    uint64_t *retry_ms;       /* no connection before this; kept here, as it outlives a client */
} mumble_settings;

const void *mumble_configure(gw_section *section);

/* For the input's row. Without the server's list of rooms, it goes by how they are written. */
bool mumble_meets(const void *settings, const void *other, const char *room);

/* The room that keys or a target stand for; NULL if none. */
const char *mumble_room_for(const mumble_settings *settings, const char *number);

#endif
