/* The ways in which a relay's audio leaves: the table in outputs/carriers.c. */
#ifndef GATEWAY_CARRIER_H
#define GATEWAY_CARRIER_H

#include "core/endpoint.h"
#include "core/relay.h"
#include "core/spool.h"

enum { RELAY_FRAME_MS = 20, RELAY_MAX_CHANNELS = 2 };
enum { RELAY_MAX_FRAME = TD_MAX_RATE_HZ * RELAY_FRAME_MS / 1000 };

typedef struct gw_carrier {
    const char *name;
    bool to_file;       /* else to a UDP address */
    bool many_voices;   /* else the first to speak has it until that over ends */
    uint32_t rate_hz;   /* 0: any. With a rate come whole frames and one channel */
    unsigned encodings; /* a bit for each that it can carry; the lowest is the default */
    void (*send)(relay_voice *voice); /* the frame that the voice holds */
    /* The rest is optional. */
    void (*end)(relay_voice *voice);  /* of an over */
    void (*fill)(relay_voice *voice); /* a frame of silence, for a peer that unkeys without one */
    void (*usrp_text)(relay_voice *voice, const uint8_t *datagram, size_t size);
} gw_carrier;

extern const gw_carrier gw_carriers[];
enum { CARRIERS = 4 };

struct relay_settings {
    const gw_carrier *carrier;
    const char *path;
    const struct sockaddr *address;
    gw_endpoint from; /* with port 0 for any */
    td_encoding encoding;
    unsigned channels;
    pipeline_muting muting;
};

struct gw_relay {
    const relay_settings *settings;
    gw_spool *spool;
    int socket;  /* -1 while its port is taken */
    int failure; /* the errno of the last packet, or 0 */
    relay_voice *speaker;
    uint32_t sequence;
};

struct relay_voice {
    gw_relay *relay;
    bool talking, fresh; /* in an over; and nothing of it has been sent */
    uint64_t sent_ms;    /* when the last frame left */
    uint32_t talkgroup;
    uint32_t ssrc, clock; /* the clock is that of the frame's end */
    uint16_t sequence;
    size_t count, frame_size;
    int16_t frame[];
};

/* Sends a frame or a packet, or counts it as dropped. */
void relay_emit(gw_relay *relay, const void *bytes, size_t size);

#endif
