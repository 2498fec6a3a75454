/* Hears the RTP streams in a packet capture:
 *
 *     file -> layers -> flows -> survey -> receiver -> transcoder -> pipeline -> events
 *                         +----> sdp ----^
 *
 * The receiver and the pipeline are the gateway's, and the capture's times stand in for the wall
 * clock. So a capture gives the decisions that the gateway gave live. */
#ifndef APPS_LIB_CAPTURE_CAPTURE_H
#define APPS_LIB_CAPTURE_CAPTURE_H

#include "apps/lib/audio/bytes.h"
#include "apps/lib/capture/stream.h"
#include "apps/lib/pipeline/pipeline.h"

enum { CAPTURE_MAX_STREAMS = 4096 }; /* that send at once */

/* Each handler but on_event may be NULL. */
typedef struct capture_config {
    pipeline_config hearing; /* its profile, kernel, near_misses, plan and router */
    /* Keys and decisions bear the stream's channel, and times since the capture's first frame. One
     * stream's events are in order. */
    void (*on_event)(void *context, capture_stream *stream, const pipeline_event *event);
    /* What the pipeline is about to get, and the time at which that begins. */
    void (*on_media)(void *context, capture_stream *stream, const media *item, uint64_t time);
    /* Once for each stream: at the end, by channel; or sooner, to make room for others. */
    void (*on_end)(void *context, capture_stream *stream);
    /* Called often, with the part of a file that has been read; `live` while it waits on a pipe
     * from a capture that is being taken. Returns false to stop. */
    bool (*on_progress)(void *context, double done, bool live);
    /* For each stream with audio that was not heard, and for a capture that is damaged. */
    void (*on_warning)(void *context, const char *message);
    void *context;
} capture_config;

/* Whether the input starts as a capture. It can then still be read from its start. */
bool is_capture(byte_input *input);

/* Hears a capture to its end. It fails if there is no RTP in it, and also if there is no key while
 * something could not be heard: that must not pass for "no keys". The message is empty if
 * on_progress stopped it. What was heard before a failure is still handed over. */
bool capture_read(byte_input *input, const capture_config *config, td_error *error);

#endif
