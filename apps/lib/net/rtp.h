/* RTP packets (RFC 3550) and the telephone events in them (RFC 4733). No I/O. */
#ifndef APPS_LIB_NET_RTP_H
#define APPS_LIB_NET_RTP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    RTP_HEADER_BYTES = 12,
    RTP_SSRC_AT = 8, /* bytes into the header */
    RTP_EVENT_BYTES = 4,
    RTP_MAX_PAYLOAD_BYTES = 8000, /* a second of G.711 */
    RTP_RATE_HZ = 8000,
    RTP_PCMU = 0, /* payload types, from RFC 3551 */
    RTP_PCMA = 8,
    RTP_COMFORT_NOISE = 13,
    RTP_FIRST_DYNAMIC = 96,
};

typedef struct rtp_packet {
    bool marker;
    uint8_t type;
    uint16_t sequence;
    uint32_t timestamp, ssrc;
    const uint8_t *payload; /* within the datagram */
    size_t size;
} rtp_packet;

typedef struct rtp_event {
    char key; /* 0 for an event that is no key, such as a hook flash */
    bool end;
    int level_dbm0;
    uint16_t duration; /* in samples, so far */
} rtp_event;

/* RTCP may share the port (RFC 5761). */
bool rtp_is_control(const uint8_t *datagram, size_t size);

/* Each is false for a malformed packet. */
bool rtp_parse(rtp_packet *packet, const uint8_t *datagram, size_t size);
bool rtp_parse_event(rtp_event *event, const rtp_packet *packet); /* its first */

void rtp_write_header(uint8_t header[RTP_HEADER_BYTES], const rtp_packet *packet);
void rtp_write_event(uint8_t payload[RTP_EVENT_BYTES], const rtp_event *event); /* of a key */

#endif
