/* Telephone events (RFC 4733), which are sent again and again, become presses and releases. */
#ifndef APPS_LIB_NET_RTP_EVENTS_H
#define APPS_LIB_NET_RTP_EVENTS_H

#include "apps/lib/net/rtp_timeline.h"

enum { RTP_KNOWN_EVENTS = 16 };

/* Starts as {0}. Timestamps and durations are in ticks of the events' clock. */
typedef struct rtp_events {
    bool down;          /* the latest event has had its press and no release */
    bool clock_settled; /* its rate is known, and no longer guessed */
    bool is_filtered;   /* the sender seems to have audio, which does not reach us */
    bool is_whole;      /* it has none, as a pause has passed without it */
    bool stands;        /* the sender's clock has stood still from one key to the next */
    int64_t hidden_at;  /* where packets were lost that can only have been a first event; or 0 */
    unsigned lost;      /* packets just before the one in hand */
    unsigned fewest;    /* packets that an event of this sender has had; 0 until known */
    struct {
        char key; /* 0 before the first */
        bool ended;
        unsigned packets;
        uint32_t first_timestamp, timestamp;
        uint32_t before; /* the duration of its earlier segments */
        uint16_t duration;
        int64_t arrived; /* on the timeline's wall clock */
    } latest;
    uint32_t known[RTP_KNOWN_EVENTS]; /* the timestamps of the last ones */
    size_t known_count;
} rtp_events;

/* Takes a packet of events, before which `lost` packets are missing. */
void rtp_events_take(rtp_events *self, rtp_timeline *line, const rtp_packet *packet, unsigned lost);

/* To be called before other packets: ends an event whose end is lost, and notices a lost event. */
void rtp_events_pass_audio(rtp_events *self, rtp_timeline *line, const rtp_packet *packet);

/* Releases the key that is down, and forgets the events so far, whose timestamps may come again. */
void rtp_events_restart(rtp_events *self, rtp_timeline *line);

#endif
