/* What is known of one RTP stream in a capture, and how it is named. */
#ifndef APPS_LIB_CAPTURE_STREAM_H
#define APPS_LIB_CAPTURE_STREAM_H

#include <jansson.h>
#include <stdio.h>

#include "apps/lib/capture/datagram.h"

enum { CAPTURE_RATE_HZ = 8000 }; /* of all audio and all times */

/* The packets with one SSRC from one host to one port. */
typedef struct capture_stream {
    uint32_t channel; /* streams count from 0, as they are found */
    bool is_alone;    /* no other has been found so far */
    ip_endpoint from, to;
    uint32_t ssrc;
    bool is_sip_info; /* it stands for one party's SIP messages, and its SSRC is a hash of theirs */
    uint64_t start;   /* the time of its first packet */
    uint64_t packets; /* that came, repeats included */
    uint64_t keys;
    /* These are complete at its end. */
    char codec[24];      /* the last: "PCMA", or "payload type 96"; "" if it has only events */
    uint64_t lost, late; /* packets that did not come in time; those that came too late or twice */
    double jitter_ms;    /* the highest, as RFC 3550 smooths it */
    char unheard[96];    /* why some of its audio was not heard: "is encrypted (SRTP)"; or "" */

    void *user; /* the caller's; it starts as NULL */
} capture_stream;

/* "192.0.2.1:5004 > 192.0.2.2:6000 SSRC 0e05384e". Returns `text`. */
enum { STREAM_NAME_BYTES = 2 * ENDPOINT_TEXT_BYTES + 16 };
const char *capture_stream_name(const capture_stream *stream, char text[STREAM_NAME_BYTES]);

/* Writes "ch0 ", the name, and `end`. */
void capture_stream_write(FILE *out, const capture_stream *stream, const char *end);

/* Adds "source", "destination" and "ssrc". */
void capture_stream_add_json(const capture_stream *stream, json_t *object);

/* Of the packets that were sent. */
double capture_stream_lost_pct(const capture_stream *stream);

/* At its end: its codec, start, loss and jitter, and what was not heard. */
enum { STREAM_FACTS_BYTES = 320 };
void capture_stream_describe(const capture_stream *stream, char text[STREAM_FACTS_BYTES]);

#endif
