/* USRP, the datagrams of AllStarLink's chan_usrp and of the bridges that copy it. No I/O. */
#ifndef APPS_LIB_NET_USRP_H
#define APPS_LIB_NET_USRP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { USRP_HEADER_BYTES = 32, USRP_FRAME_SAMPLES = 160, USRP_RATE_HZ = 8000 };

typedef enum usrp_kind {
    USRP_MALFORMED,
    USRP_VOICE,
    USRP_END,   /* of an over */
    USRP_CODED, /* voice in ADPCM or mu-law, which some bridges can be set to send */
    USRP_TEXT,  /* such as who is talking */
    USRP_OTHER, /* a ping or the like */
} usrp_kind;

typedef struct usrp_packet {
    usrp_kind kind;
    uint32_t sequence;
    const uint8_t *voice; /* a frame of 16-bit samples in host order, within the datagram */
    uint32_t talkgroup;
} usrp_packet;

usrp_packet usrp_parse(const uint8_t *datagram, size_t size);

/* A voice frame follows a keyed header; an unkeyed one stands alone. */
void usrp_write_header(uint8_t header[USRP_HEADER_BYTES], uint32_t sequence, bool keyed,
                       uint32_t talkgroup);
void usrp_set_sequence(uint8_t header[USRP_HEADER_BYTES], uint32_t sequence);

#endif
