/* The ways in which a relay's audio leaves: the table in outputs/carriers.c. */
#ifndef GATEWAY_CARRIER_H
#define GATEWAY_CARRIER_H

#include <tonedial/base.h>
#include <uv.h>

#include "core/endpoint.h"

enum { RELAY_MAX_CHANNELS = 2, RELAY_MAX_KEYS = 128 /* that wait */ };
enum { RELAY_KEY_FRAMES = 4, RELAY_PAUSE_FRAMES = 3 }; /* 80 and 60 ms: twice what Q.24 asks for */

typedef struct relay_settings {
    const struct gw_carrier *carrier;
    const char *path; /* of a file, or the name of a sound card */
    const struct sockaddr *address;
    gw_endpoint from; /* with port 0 for any */
    td_encoding encoding;
    unsigned channels, event_type, buffer_ms;
    uint32_t rate_hz; /* 0: each voice's own, which needs that they are not mixed */
    bool repeats;     /* the channel's own audio is sent */
    bool mixes;
    bool ptt;
    unsigned ptt_delay_ms, ptt_hang_ms, timeout_s; /* a time-out of 0 is none */
} relay_settings;

typedef struct gw_relay gw_relay;
typedef struct relay_voice relay_voice;
typedef struct relay_line relay_line;

typedef enum carrier_place { TO_ADDRESS, TO_FILE, TO_CARD, TO_INPUT } carrier_place;

typedef struct gw_carrier {
    const char *name;
    carrier_place place;
    bool many_lines;    /* else the first to speak has it until that over ends */
    uint32_t rate_hz;   /* 0: any. With a rate come whole frames and one channel */
    unsigned encodings; /* a bit for each that it can carry; the lowest is the default */
    void (*send)(relay_line *line, const int16_t *frame, size_t count);

    /* In place of `send`, for one with a clock of its own. It calls relay_pull. */
    void *(*open)(gw_relay *relay, uv_loop_t *loop);
    void (*close)(void *state);

    /* The rest is optional. */
    void (*end)(relay_line *line);  /* of an over */
    void (*fill)(relay_line *line); /* a frame of silence, for a peer that unkeys without one */
    void (*usrp_text)(relay_line *line, const uint8_t *datagram, size_t size);
    void (*event)(relay_line *line, char key, unsigned frame); /* for each frame of key and pause */
} gw_carrier;

extern const gw_carrier gw_carriers[];
enum { CARRIERS = 6 };

#endif
