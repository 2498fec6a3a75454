/* What the inputs on UDP share: the socket, the tie to a sender, and a table of those heard. */
#ifndef GATEWAY_NETWORK_H
#define GATEWAY_NETWORK_H

#include "apps/lib/net/reorder.h"
#include "core/endpoint.h"
#include "core/input.h"

/* ffmpeg sends a file in bursts of 4,096 bytes, which in G.711 last 512 ms. */
enum { NETWORK_QUIET_MS = 1000 };

typedef struct gw_network gw_network;

/* A protocol's own struct for a peer starts with this one. */
typedef struct gw_peer {
    struct gw_peer *next; /* in its bucket */
    uint32_t id;          /* tells apart the peers on one host */
    gw_stream *stream;    /* the protocol's to open and close */
    gw_endpoint host;     /* with the port of its first packet */
    uint64_t heard_ms;
    gw_network *network;
    reorder *order; /* the protocol's, if it has one: its time is let pass here */
    uint64_t lost;  /* of its packets, as far as they have been counted */
    gw_alarm alarm;
} gw_peer;

typedef struct network_protocol {
    size_t peer_size;
    void (*take)(gw_network *network, const struct sockaddr *from, const uint8_t *datagram,
                 size_t size);
    bool (*greet)(gw_peer *peer, const void *settings); /* false refuses the peer */
    void (*part)(gw_peer *peer);

    /* Optional, for a protocol of many streams: the id of the peer that probably sent it. */
    uint32_t (*guess_id)(const uint8_t *datagram, size_t size);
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
    uint64_t arrival_ms; /* of the datagram in hand, by a clock that never stands still */
    gw_peer **buckets;   /* a power of two of them, and at least two for each peer */
    size_t bucket_count, peer_count;
    uint64_t seed; /* of the hash, so that a sender cannot fill one bucket */
    int socket;
    size_t room; /* for datagrams, in the socket's buffer */
    uv_poll_t readable;
    uv_timer_t gathering; /* runs in its place while the socket is busy */
};

network_settings network_configure(gw_section *section, const network_protocol *protocol);

/* The peer, which is greeted if it is new. NULL if it is refused. */
gw_peer *network_peer(gw_network *network, const struct sockaddr *from, uint32_t id);

/* To be called when a peer's order has been given a packet, with whether it took it. */
void network_note_order(gw_peer *peer, bool taken);

/* For a gw_input's row. */
void *network_open(gw_channel *channel, const void *settings);
void network_finish(void *state);
void network_close(void *state);

#endif
