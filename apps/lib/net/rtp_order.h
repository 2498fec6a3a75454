/* The order of an RTP stream's packets, also where its sender renumbers them: a number that is past
 * with a timestamp that is new can be neither a straggler nor a repeat. The new series is shifted
 * to follow on from the old, so that one queue orders both. */
#ifndef APPS_LIB_NET_RTP_ORDER_H
#define APPS_LIB_NET_RTP_ORDER_H

#include "apps/lib/net/reorder.h"
#include "apps/lib/net/rtp.h"

/* The last packet of a kind that was passed on, as it came. */
typedef struct rtp_latest {
    bool known;
    uint8_t type;
    uint32_t timestamp;
    uint32_t step; /* from the packet before it, where none was missing; 0 until known */
} rtp_latest;

typedef struct rtp_order {
    reorder queue;
    rtp_latest audio, event;
    uint16_t shift, old_shift; /* added to sequence numbers */
    uint16_t first_sequence;   /* of the shifted series, with: */
    uint32_t first_timestamp;
    unsigned passed; /* packets since the shift */
} rtp_order;

bool rtp_order_push(rtp_order *order, const rtp_packet *packet, const uint8_t *datagram,
                    size_t size, uint64_t now_ms);

/* To be told of each packet that the queue passes on. Returns how many are lost before it. */
unsigned rtp_order_passed(rtp_order *order, const reorder_item *item, const rtp_packet *packet,
                          bool is_event);

#endif
