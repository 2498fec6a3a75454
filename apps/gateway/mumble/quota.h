/* Turns to connect, shared by all channels. A stock Mumble server bans an address for 300 s at its
 * eleventh connection in 120 s, and with it every other client of that address. */
#ifndef GATEWAY_MUMBLE_QUOTA_H
#define GATEWAY_MUMBLE_QUOTA_H

#include <stdint.h>
#include <sys/socket.h>

enum {
    QUOTA_WINDOW_MS = 125000, /* the server's 120 s, and some for a connection that comes late */
    QUOTA_DEFAULT = 8,        /* of the server's 10, which leaves two for other clients */
};

/* Books a turn and returns its time: the first from `earliest_ms` on that keeps the connections to
 * this host within `limit` a window. All ports count together, as a ban covers them all. A limit of
 * 0 is none. Only for the loop's thread. */
uint64_t quota_book(const struct sockaddr *server, unsigned limit, uint64_t now_ms,
                    uint64_t earliest_ms);

/* Gives back a turn of which the server saw nothing. */
void quota_cancel(const struct sockaddr *server, uint64_t turn_ms);

#endif
