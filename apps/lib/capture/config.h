/* How a capture is to be heard, and who is told. */
#ifndef APPS_LIB_CAPTURE_CONFIG_H
#define APPS_LIB_CAPTURE_CONFIG_H

#include "apps/lib/capture/stream.h"
#include "apps/lib/pipeline/pipeline.h"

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

#endif
