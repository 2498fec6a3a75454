/* One sender's USRP datagrams, as they come, become media in the order in which it was sent. No
 * I/O, and the caller tells the time. */
#ifndef APPS_LIB_NET_USRP_RECEIVER_H
#define APPS_LIB_NET_USRP_RECEIVER_H

#include "apps/lib/net/conceal.h"
#include "apps/lib/net/reorder.h"
#include "apps/lib/net/usrp.h"

enum { USRP_FINGERPRINTS = 512 }; /* 10 s: no repeat is later than that */

typedef struct usrp_receiver {
    reorder order; /* let its time pass with reorder_expire */
    media_sink sink;
    bool keyed;
    bool from_zero;    /* the last over was counted from 0 or 1 */
    uint32_t sequence; /* the last that came */
    unsigned missing;  /* frames before the next, that the order does not know of */
    unsigned repeats;  /* frames in a row that were taken for repeats */
    uint64_t now_ms, passed_ms;
    concealer past;
    uint16_t fingerprints[USRP_FINGERPRINTS]; /* of the voice, by sequence number */
    uint64_t restarted_ms,
        gap_ms; /* of a new series within an over, and what it has yet to make up for */
} usrp_receiver;

/* A missing packet is waited for for `wait_ms`. The receiver must stay where it is. */
void usrp_receiver_init(usrp_receiver *receiver, media_sink sink, unsigned wait_ms);

/* `packet` is `datagram`, parsed. False if it was late or a repeat. */
bool usrp_receiver_take(usrp_receiver *receiver, const usrp_packet *packet, const uint8_t *datagram,
                        size_t size, uint64_t now_ms);

#endif
