/* What a card's source and sink share. PortAudio's thread moves samples between the card and a ring
 * and signals a descriptor, and that is all. */
#ifndef APPS_LIB_AUDIO_CARD_STREAM_H
#define APPS_LIB_AUDIO_CARD_STREAM_H

#include <time.h>

#include "apps/lib/audio/audio.h"
#include "apps/lib/audio/card_library.h"
#include "apps/lib/audio/ring.h"

typedef struct card_stream {
    bool input;
    PaStream *handle;
    uint32_t rate_hz, channels;
    void (*fill)(void *context, int16_t *frames, size_t count); /* in place of the ring, or NULL */
    void *fill_context;
    sample_ring ring;     /* of s16 frames */
    int wake;             /* readable when the card has moved samples, or has stopped */
    atomic_uint glitches; /* overruns, or underruns */
    atomic_bool ending;   /* nothing more will be played, so an empty ring is no underrun */
    atomic_bool stopped;
    PaError start_result;
    bool abandoned; /* a call on it has not returned */
    time_t checked_at;
    unsigned idle_seconds;
} card_stream;

/* What the card moves at once: 20 ms, or less to go with a short buffer. */
size_t card_block_frames(uint32_t rate_hz, double buffer_seconds);

/* A stream that is not yet started, with so long a buffer in the driver. NULL on failure. */
card_stream *card_stream_open(const audio_spec *spec, bool input, double buffer_seconds,
                              td_error *error);
bool card_stream_start(card_stream *stream, td_error *error);

/* Takes note of `wake`, which is then not readable until the card next moves. False if the card has
 * stopped or hung. */
bool card_stream_check(card_stream *stream, td_error *error);

/* Until `wake` is readable, for a second at most. */
void card_stream_wait(const card_stream *stream);

/* Drops what has not been played or read. False if the card has hung, and is left as it is. */
bool card_stream_close(card_stream *stream);

#endif
