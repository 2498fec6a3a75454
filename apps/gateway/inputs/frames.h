/* Headerless interleaved audio, and the streams that its channels become. */
#ifndef GATEWAY_FRAMES_H
#define GATEWAY_FRAMES_H

#include "core/input.h"

enum { FRAMES_MAX_CHANNELS = 32, FRAMES_PICK_ALL = -1 };

typedef struct frame_format {
    uint32_t rate_hz, channels;
    td_encoding encoding;
    int pick; /* the one channel to hear, from 0, or FRAMES_PICK_ALL */
} frame_format;

/* Reads rate, channels and pick. The encoding is the caller's to read. */
frame_format frames_configure(gw_section *section, uint32_t default_rate_hz, td_encoding encoding);
size_t frame_bytes(const frame_format *format);

typedef struct frame_streams {
    frame_format format;
    gw_stream *streams[FRAMES_MAX_CHANNELS]; /* NULL where a channel is not heard */
} frame_streams;

/* False if no stream could be opened. */
bool frames_open(frame_streams *to, gw_channel *channel, const frame_format *format,
                 const char *name);
void frames_feed(frame_streams *to, const void *frames, size_t count); /* at any alignment */
void frames_lose(frame_streams *to); /* some audio, of unknown length */
void frames_close(frame_streams *to);

#endif
