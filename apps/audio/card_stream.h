/* Opening PortAudio's streams: what a card's source and sink share. */
#ifndef APPS_AUDIO_CARD_STREAM_H
#define APPS_AUDIO_CARD_STREAM_H

#include "apps/audio/audio.h"
#include "apps/audio/card_library.h"

/* Fill in the first part. */
typedef struct card_stream {
    bool input;
    double buffer_seconds;      /* in the driver */
    PaStreamCallback *callback; /* NULL for a stream that blocks */
    void *context;

    PaStream *handle;
    uint32_t rate_hz, channels;
} card_stream;

/* Opens a stream of s16 samples, and leaves it stopped. On failure there is nothing to close. */
bool card_stream_open(card_stream *stream, const audio_spec *spec, td_error *error);

/* Drops what has not been played or read. */
void card_stream_close(card_stream *stream);

#endif
