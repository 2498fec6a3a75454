/* Places an RTP stream's audio by its timestamps. They are believed as far as the times of arrival
 * allow: packets may be late by any amount, but a pause cannot have passed before its time. */
#ifndef APPS_LIB_NET_RTP_TIMELINE_H
#define APPS_LIB_NET_RTP_TIMELINE_H

#include "apps/lib/net/conceal.h"
#include "apps/lib/net/rtp.h"

/* Ties timestamps to positions, which count the stream's samples at 8 kHz. */
typedef struct rtp_clock {
    bool known;
    unsigned ticks; /* of the timestamp in a sample: 6 for a clock of 48 kHz */
    uint32_t timestamp;
    int64_t position;
} rtp_clock;

int64_t rtp_clock_position(const rtp_clock *clock, uint32_t timestamp);

typedef struct rtp_timeline {
    media_sink sink;
    int64_t position; /* samples passed on */
    int64_t now;      /* the wall clock, in samples, as are the next two */
    int64_t began;    /* when the first packet came */
    int64_t origin;   /* the latest at which position 0 can have been sent */
    int64_t unproven; /* samples of pauses that were believed of a replay */
    rtp_clock audio;  /* at the end of the last audio */
    rtp_clock events; /* at the start of the last event */
    int64_t event_end;
    size_t frame;     /* samples in the last packet of audio */
    size_t longest;   /* and in the longest so far */
    unsigned dropped; /* packets since the last audio that may have been no repeats */
    unsigned lost;    /* packets since the last audio or the start of the last event */
    bool in_silence;  /* the last packet was comfort noise, or could not be heard */
    concealer past;
} rtp_timeline;

void rtp_timeline_init(rtp_timeline *line, media_sink sink);

/* To be called as each packet arrives. */
void rtp_timeline_set_time(rtp_timeline *line, uint64_t now_ms);

/* Whether the stream can have reached `position` by now. `marked` if the sender says that a pause
 * lies before it. */
bool rtp_timeline_believes(rtp_timeline *line, int64_t position, bool marked);

/* Of the samples before `position`, those that the missing packets held. */
int64_t rtp_timeline_lost(const rtp_timeline *line, int64_t position);

/* Passes on the gap up to `position`, the last `lost` samples of which were lost, and `audio`. */
void rtp_timeline_pass(rtp_timeline *line, int64_t position, int64_t lost, const media *audio);

/* Places a packet of audio. One that cannot be heard has a count of 0. */
void rtp_timeline_take(rtp_timeline *line, const rtp_packet *packet, const media *audio);

#endif
