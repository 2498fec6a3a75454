/* Finds out what the payload types of one stream stand for: from SDP, from RFC 3551's fixed
 * numbers, or else from the packets. It sees them as they arrive, ahead of their decoding. No I/O.
 */
#ifndef APPS_LIB_CAPTURE_SURVEY_H
#define APPS_LIB_CAPTURE_SURVEY_H

#include "apps/lib/capture/encryption.h"
#include "apps/lib/capture/recent.h"

enum {
    SURVEY_MAX_TYPES = 6,
    MIN_AUDIO_BYTES = 8, /* shorter payloads are events, comfort noise, or keep a NAT open */
};

typedef struct surveyed_type {
    payload_format format;
    uint32_t packets;                        /* that are long enough to be audio */
    uint8_t opus_run, l16_run, l16_channels; /* packets in a row that fit these codecs */
    bool has_event;                          /* the last packet could be an event, */
    uint32_t event_timestamp;                /* with this timestamp */
} surveyed_type;

/* It starts as {0}. */
typedef struct payload_survey {
    surveyed_type types[SURVEY_MAX_TYPES];
    size_t count;
    rtp_packet last; /* its type, sequence number, timestamp and size */
    bool was_cut;    /* a packet, by the snap length */
    encryption_signs encryption;
    struct clock_fit { /* sums for a straight line through ticks over seconds */
        uint32_t first_timestamp, ticks;
        uint64_t first_us, span_us;
        double count, t, x, tt, tx;
    } fit;
} payload_survey;

/* `sdp` is as sdp_take fills it. */
void survey_take(payload_survey *survey, const rtp_packet *packet, const datagram *carrier,
                 recent_table *sdp);

/* Whether more packets would tell no more; how long they are worth waiting for, from the first; and
 * making the best of those that have come. */
bool survey_is_done(const payload_survey *survey);
uint64_t survey_patience_us(const payload_survey *survey);
void survey_conclude(payload_survey *survey);

/* NULL if it has not been met. */
const surveyed_type *survey_type(const payload_survey *survey, uint8_t type);

/* The RTP clock with which the stream begins. */
uint32_t survey_clock_hz(const payload_survey *survey);

/* Whether a payload is telephone events, and at most zeros after them. */
bool is_well_formed_event(const rtp_packet *packet);

#endif
