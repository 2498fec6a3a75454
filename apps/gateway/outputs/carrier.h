/* The ways in which a relay's audio leaves: what relay.c shares with carriers.c. */
#ifndef GATEWAY_CARRIER_H
#define GATEWAY_CARRIER_H

#include <tonedial/muter.h>

#include "core/spool.h"
#include "outputs/relay.h"

enum { RELAY_FRAME_MS = 20, RELAY_MAX_CHANNELS = 2 };
enum { RELAY_MAX_FRAME = TD_MAX_RATE_HZ * RELAY_FRAME_MS / 1000 };

typedef struct gw_carrier {
    const char *name;
    bool to_file;       /* else to a UDP address */
    bool many_voices;   /* else the first to speak has it until that over ends */
    uint32_t rate_hz;   /* 0: any. With a rate come whole frames and one channel */
    unsigned encodings; /* a bit for each that it can carry; the lowest is the default */
    void (*send)(relay_voice *voice); /* the frame that the voice holds */
    void (*end)(relay_voice *voice);  /* of an over; optional */
} gw_carrier;

extern const gw_carrier gw_carriers[];
enum { CARRIERS = 4 };

struct relay_settings {
    const gw_carrier *carrier;
    const char *path;
    const struct sockaddr *address;
    td_encoding encoding;
    unsigned channels, delay_ms, hold_ms;
};

struct gw_relay {
    const relay_settings *settings;
    gw_spool *spool;
    int socket;
    relay_voice *speaker;
    uint32_t sequence;
};

struct relay_voice {
    gw_relay *relay;
    td_muter *muter;
    bool talking, fresh;  /* in an over; and nothing of it has been sent */
    size_t tail;          /* samples in the muter that are yet to be sent */
    uint32_t ssrc, clock; /* the clock is that of the frame's end */
    uint16_t sequence;
    size_t count, frame_size;
    int16_t frame[];
};

#endif
