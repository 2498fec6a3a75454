/* What the inputs on UDP share: the socket, the tie to a sender, and a table of those heard. */
#ifndef GATEWAY_NETWORK_H
#define GATEWAY_NETWORK_H

#include <sys/queue.h>

#include "apps/lib/net/receiver.h"
#include "core/endpoint.h"
#include "core/input.h"

/* ffmpeg sends a file in bursts of 4,096 bytes, which in G.711 last 512 ms. */
enum { NETWORK_QUIET_MS = 1000 };

typedef struct gw_network gw_network;

/* A protocol's own struct for a peer starts with this one. */
typedef struct gw_peer {
    gw_endpoint host;
    uint32_t id; /* tells apart the peers on one host */
    LIST_ENTRY(gw_peer) link;
    gw_channel *channel;
    gw_stream *stream; /* the protocol's to open and close */
    uint64_t heard_ms;
} gw_peer;

typedef struct network_protocol {
    size_t peer_size;
    void (*take)(gw_network *network, const struct sockaddr *from, const uint8_t *datagram,
                 size_t size);
    bool (*greet)(gw_peer *peer, const void *settings); /* false refuses the peer */
    void (*tick)(gw_peer *peer);                        /* optional */
    void (*part)(gw_peer *peer);
} network_protocol;

/* A protocol's own settings start with these. */
typedef struct network_settings {
    const network_protocol *protocol;
    const struct sockaddr *address;
    gw_endpoint *senders;
    size_t sender_count; /* 0: anybody */
    unsigned idle_ms;
} network_settings;

struct gw_network {
    gw_channel *channel;
    const network_settings *settings;
    uv_udp_t socket;
    void *tree; /* of the peers, for tsearch */
    LIST_HEAD(, gw_peer) peers;
};

network_settings network_configure(gw_section *section, const network_protocol *protocol);

/* The peer, which is greeted if it is new. NULL if it is refused. */
gw_peer *network_peer(gw_network *network, const struct sockaddr *from, uint32_t id);

/* A receiver's way into the peer's stream. */
receiver_sink network_sink(gw_peer *peer);

/* For a gw_input's row. */
void *network_open(gw_channel *channel, const void *settings);
void network_tick(void *state);
void network_finish(void *state);
void network_close(void *state);

#endif
