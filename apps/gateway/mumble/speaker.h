/* One user's voice, from Opus packets to a stream. */
#ifndef GATEWAY_MUMBLE_SPEAKER_H
#define GATEWAY_MUMBLE_SPEAKER_H

#include <opus.h>

#include "core/input.h"
#include "mumble/wire.h"

/* Where a speaker's packets have got to. */
typedef struct voice_order {
    bool talking;        /* an over has begun, and has not ended */
    uint64_t last, next; /* the last packet's sequence number, and the one that should follow */
    uint64_t heard_ms;
} voice_order;

enum { VOICE_LATE = -1 };

/* How many steps of 10 ms were lost before a packet; VOICE_LATE if its place has passed. */
int64_t voice_gap(const voice_order *order, uint64_t sequence, uint64_t now_ms);

typedef struct mumble_speaker {
    gw_stream *stream;
    OpusDecoder *decoder;
    voice_order order;
} mumble_speaker;

/* NULL if the channel has no room for another stream. */
mumble_speaker *speaker_open(gw_channel *channel, const char *name, void *owner);

void speaker_hear(mumble_speaker *speaker, gw_channel *channel, const wire_voice *voice);

/* Frees all but the stream. NULL is allowed. */
void speaker_free(mumble_speaker *speaker);

#endif
