/* One stream of a capture. Its first packets are held until they show that it is RTP, and what it
 * carries. Then it plays them, and all that follow, into a receiver and a pipeline. No I/O. */
#ifndef APPS_LIB_CAPTURE_FLOW_H
#define APPS_LIB_CAPTURE_FLOW_H

#include "apps/lib/capture/config.h"
#include "apps/lib/capture/transcoder.h"

typedef enum flow_state {
    FLOW_PLAYING,
    FLOW_HELD,   /* it is RTP, and being surveyed */
    FLOW_UNSURE, /* it may be something else that starts with the same two bits */
    FLOW_IDLE,   /* it has played, and may again; or it is video */
    FLOW_STATES,
} flow_state;

typedef struct rtp_flow {
    recent_entry entry; /* in the table of its state */
    flow_state state;
    uint64_t first_us, heard_us;
    uint64_t now_ms;       /* its pipeline's wall clock */
    struct player *player; /* only while it plays */
    pipeline *pipeline;    /* may come before the player, and outlast it */
    const capture_config *config;
    capture_stream stream;
    payload_survey survey;

    recent_entry sender; /* in the table of senders, if this is its sender's latest stream */
    bool is_latest, is_video;
    unsigned in_sequence; /* packets that followed the one before them */
    struct held_packet *held, *last_held;
    size_t held_bytes;
    unheard_audio unheard;
} rtp_flow;

rtp_flow *flow_create(const flow_key *key, const datagram *first, const capture_config *config);
void flow_destroy(rtp_flow *flow);

/* Takes the next packet: plays it if the flow plays, and else holds it. `sdp` is as sdp_take fills
 * it. */
void flow_take(rtp_flow *flow, const rtp_packet *packet, const datagram *carrier,
               recent_table *sdp);

/* Whether the packets so far can hardly be anything but RTP; and whether they are video. */
bool flow_is_rtp(const rtp_flow *flow);
bool flow_shows_video(const rtp_flow *flow);

void flow_drop_held(rtp_flow *flow);

/* Makes the pipeline, if there is none. */
bool flow_prepare(rtp_flow *flow, td_error *error);

/* Plays what is held, and from now on all that comes. The flow must be prepared. */
void flow_play(rtp_flow *flow);

/* Starts to bring a playing flow's state into the cache. Each step reads what the one before it has
 * brought. */
enum { FLOW_PREFETCH_STEPS = 3 };
void flow_prefetch(const rtp_flow *flow, int step);

/* Lets time pass for a flow that plays. */
void flow_advance(rtp_flow *flow, uint64_t time_us);

/* Ends its keys and numbers, and frees all but what it needs to play again. */
void flow_stop(rtp_flow *flow);

/* Completes the facts in `stream`. The flow must have stopped. */
void flow_conclude(rtp_flow *flow);

#endif
