/* One RTP stream's packets, as they come, become media at 8 kHz in the order in which it was sent.
 * No I/O, and the caller tells the time. */
#ifndef APPS_LIB_NET_RTP_RECEIVER_H
#define APPS_LIB_NET_RTP_RECEIVER_H

#include "apps/lib/net/rtp_events.h"
#include "apps/lib/net/rtp_order.h"
#include "apps/lib/net/rtp_rate.h"
#include "apps/lib/net/rtp_timeline.h"

typedef enum rtp_content {
    RTP_CONTENT_AUDIO, /* also if it cannot be heard: its timestamp still moves the stream on */
    RTP_CONTENT_EVENTS,
    RTP_CONTENT_NOTHING, /* only its sequence number counts */
} rtp_content;

/* Says what a packet holds. For audio that it can hear it fills in the frames, count and encoding
 * of `audio`: G.711, or up to RTP_MAX_PAYLOAD_BYTES samples that it decodes into `room`. It gets
 * the packets in order, with the sink's context. It brings the timestamp, and an event's duration,
 * to an 8 kHz clock, for which it may point the payload at a copy. */
typedef rtp_content rtp_reader(void *context, rtp_packet *packet, int16_t *room, media *audio);

typedef struct rtp_receiver {
    rtp_order order; /* with `order.queue.lost`, the count of packets that never came */
    rtp_timeline line;
    uint8_t event_type;
    rtp_reader *read; /* set it after init; NULL for G.711, and `event_type` on any clock */
    rtp_latest aside; /* the last packet, if it was neither audio nor events */
    rtp_events events;
    rtp_rate rate;
} rtp_receiver;

/* A missing packet is waited for for `wait_ms`. The receiver must stay where it is. */
void rtp_receiver_init(rtp_receiver *receiver, media_sink sink, uint8_t event_type,
                       unsigned wait_ms);

/* `packet` is `datagram`, parsed. False if it was late or a repeat. */
bool rtp_receiver_take(rtp_receiver *receiver, const rtp_packet *packet, const uint8_t *datagram,
                       size_t size, uint64_t now_ms);

/* Lets time pass: it has work by reorder_due_ms(&receiver->order.queue). Call it with UINT64_MAX
 * last of all, to pass on and free what is waiting. */
void rtp_receiver_expire(rtp_receiver *receiver, uint64_t now_ms);

#endif
