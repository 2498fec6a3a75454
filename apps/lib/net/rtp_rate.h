/* The clock rate of a codec that we do not hear, which only SDP would tell. Its events share it. */
#ifndef APPS_LIB_NET_RTP_RATE_H
#define APPS_LIB_NET_RTP_RATE_H

#include "apps/lib/net/rtp.h"

/* Starts as {0}. Rates are ticks in a sample at 8 kHz, and 0 if unknown. */
typedef struct rtp_rate {
    uint8_t type;
    uint8_t last;     /* of the last second */
    uint8_t measured; /* in two seconds in a row */
    uint32_t timestamp;
    int64_t since; /* when that came */
} rtp_rate;

/* Takes a packet whose timestamp is `step` after the one before, and which came at `now`, in
 * samples. Returns the rate. */
unsigned rtp_rate_learn(rtp_rate *self, const rtp_packet *packet, uint32_t step, int64_t now);

#endif
