/* Mumble's wire format, with no I/O. A connection carries frames: a 16-bit type, a 32-bit length
 * and a body, which is a protobuf message or a voice packet. */
#ifndef GATEWAY_MUMBLE_WIRE_H
#define GATEWAY_MUMBLE_WIRE_H

#include <stdbool.h>

#include "mumble.pb-c.h"

enum {
    WIRE_HEADER_BYTES = 6,
    WIRE_MAX_BODY_BYTES = 8 << 20, /* the server's own limit; a welcome text may hold pictures */
};

typedef enum wire_type {
    WIRE_VERSION = 0,
    WIRE_VOICE = 1,
    WIRE_AUTHENTICATE = 2,
    WIRE_PING = 3,
    WIRE_REJECT = 4,
    WIRE_SERVER_SYNC = 5,
    WIRE_CHANNEL_REMOVE = 6,
    WIRE_CHANNEL_STATE = 7,
    WIRE_USER_REMOVE = 8,
    WIRE_USER_STATE = 9,
    WIRE_TEXT_MESSAGE = 11,
    WIRE_PERMISSION_DENIED = 12,
} wire_type;

/* Puts frames together from bytes in pieces of any size. It starts zeroed. */
typedef struct wire_reader {
    uint8_t header[WIRE_HEADER_BYTES];
    size_t have; /* bytes of the present frame, with its header */
    uint8_t *body;
} wire_reader;

typedef void wire_handler(void *context, unsigned type, const uint8_t *body, size_t size);

/* Hands over each frame that the bytes complete. False if one is too long to hold, after which the
 * stream cannot be followed. */
bool wire_read(wire_reader *reader, const uint8_t *bytes, size_t size, wire_handler *on_frame,
               void *context);
void wire_reader_free(wire_reader *reader);

/* What the body of a frame holds; NULL for voice and for the types that we do not know. */
const ProtobufCMessageDescriptor *wire_descriptor(unsigned type);

/* A message's frame, to free; NULL if memory is short. */
uint8_t *wire_frame(const ProtobufCMessage *message, size_t *size);

typedef struct wire_voice {
    uint32_t session;  /* the speaker */
    uint64_t sequence; /* of its first 10 ms, by the speaker's count */
    bool last;         /* the speaker has let go */
    const uint8_t *opus;
    size_t opus_bytes; /* may be 0 */
} wire_voice;

typedef enum wire_content { VOICE_OPUS, VOICE_PING, VOICE_OLD_CODEC, VOICE_MALFORMED } wire_content;

/* Reads a voice packet as servers send it to clients older than 1.5. `voice` points into it. */
wire_content wire_read_voice(const uint8_t *packet, size_t size, wire_voice *voice);

enum { WIRE_VOICE_OVERHEAD = WIRE_HEADER_BYTES + 8 };

/* The frame of a voice packet for our own room, as a client sends it. Returns its size. */
size_t wire_write_voice(uint8_t *frame, const wire_voice *voice);

#endif
