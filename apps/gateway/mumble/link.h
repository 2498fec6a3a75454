/* A TLS connection on the event loop. It tries each of the host's addresses in turn, and waits
 * where a connection now might get our address banned. */
#ifndef GATEWAY_MUMBLE_LINK_H
#define GATEWAY_MUMBLE_LINK_H

#include <uv.h>

#include "mumble/settings.h"

typedef struct mumble_link mumble_link;

/* None may close the link. After on_end, none is called again. */
typedef struct link_events {
    void (*on_wait)(void *context, uint64_t wait_ms); /* its turn to connect is this far off */
    void (*on_secure)(void *context); /* the server is the right one: sending may begin */
    void (*on_bytes)(void *context, const uint8_t *bytes, size_t size);
    void (*on_end)(void *context, const char *cause);
    void *context;
} link_events;

mumble_link *link_open(uv_loop_t *loop, const mumble_settings *settings, link_events events);
void link_send(mumble_link *link, const void *bytes, size_t size);

/* Call it often: it connects when its turn has come, and gives up on an address that is silent. */
void link_tick(mumble_link *link);

/* This connection was of no use. If the server has seen it, the channel's next one waits. */
void link_put_off_next(mumble_link *link);

void link_close(mumble_link *link);

#endif
