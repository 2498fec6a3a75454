#include "mumble/wire.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/net/bytes.h"

enum { PING = 1, OPUS = 4, LAST_BIT = 0x2000 }; /* the voice types below OPUS are CELT and Speex */

static const ProtobufCMessageDescriptor *const descriptors[] = {
    [WIRE_VERSION] = &mumble__version__descriptor,
    [WIRE_AUTHENTICATE] = &mumble__authenticate__descriptor,
    [WIRE_PING] = &mumble__ping__descriptor,
    [WIRE_REJECT] = &mumble__reject__descriptor,
    [WIRE_SERVER_SYNC] = &mumble__server_sync__descriptor,
    [WIRE_CHANNEL_REMOVE] = &mumble__channel_remove__descriptor,
    [WIRE_CHANNEL_STATE] = &mumble__channel_state__descriptor,
    [WIRE_USER_REMOVE] = &mumble__user_remove__descriptor,
    [WIRE_USER_STATE] = &mumble__user_state__descriptor,
    [WIRE_TEXT_MESSAGE] = &mumble__text_message__descriptor,
    [WIRE_PERMISSION_DENIED] = &mumble__permission_denied__descriptor,
};

const ProtobufCMessageDescriptor *wire_descriptor(unsigned type)
{
    return type <= WIRE_PERMISSION_DENIED ? descriptors[type] : NULL;
}

static uint64_t big_endian(uint64_t high_bits, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        high_bits = high_bits << 8 | bytes[i];
    return high_bits;
}

static size_t body_size(const wire_reader *reader)
{
    return reader->have < WIRE_HEADER_BYTES ? 0 : get_be32(reader->header + 2);
}

/* Takes the rest of the header, or else of the body, as far as the bytes go. */
static size_t fill(wire_reader *reader, const uint8_t *bytes, size_t size)
{
    const size_t missing = WIRE_HEADER_BYTES + body_size(reader) - reader->have;
    const size_t taken = size < missing ? size : missing;
    memcpy(reader->body ? reader->body + reader->have - WIRE_HEADER_BYTES
                        : reader->header + reader->have,
           bytes, taken);
    reader->have += taken;
    return taken;
}

bool wire_read(wire_reader *reader, const uint8_t *bytes, size_t size, wire_handler *on_frame,
               void *context)
{
    for (size_t done = 0;; done += fill(reader, bytes + done, size - done)) {
        if (reader->have == WIRE_HEADER_BYTES && !reader->body) {
            if (body_size(reader) > WIRE_MAX_BODY_BYTES)
                return false;
            reader->body = malloc(body_size(reader) ? body_size(reader) : 1);
            if (!reader->body)
                return false;
        }
        if (reader->have == WIRE_HEADER_BYTES + body_size(reader)) {
            on_frame(context, get_be16(reader->header), reader->body, body_size(reader));
            wire_reader_free(reader);
        }
        if (done == size)
            return true;
    }
}

void wire_reader_free(wire_reader *reader)
{
    free(reader->body);
    *reader = (wire_reader){0};
}

uint8_t *wire_frame(const ProtobufCMessage *message, size_t *size)
{
    const size_t body = protobuf_c_message_get_packed_size(message);
    uint8_t *frame = calloc(1, *size = WIRE_HEADER_BYTES + body);
    if (!frame)
        return NULL;
    while (descriptors[frame[1]] != message->descriptor)
        frame[1]++;
    put_be32(frame + 2, (uint32_t)body);
    protobuf_c_message_pack(message, frame + WIRE_HEADER_BYTES);
    return frame;
}

/* Mumble's own varint: the leading ones of its first byte count the bytes that follow, and 0xf0 and
 * 0xf4 announce 32 and 64 bits. No field that we read may be one of its negative numbers. */
static bool read_number(const uint8_t **at, const uint8_t *end, uint64_t *number)
{
    if (*at == end || **at >= 0xf8)
        return false;
    const uint8_t first = *(*at)++;
    size_t more = 0;
    while (more < 4 && first & 0x80 >> more)
        more++;
    const uint8_t high_bits = more < 4 ? first & 0x7f >> more : 0;
    more = first >= 0xf4 ? 8 : more;
    if ((size_t)(end - *at) < more)
        return false;
    *number = big_endian(high_bits, *at, more);
    *at += more;
    return true;
}

wire_content wire_read_voice(const uint8_t *packet, size_t size, wire_voice *voice)
{
    uint64_t session, length;
    if (!size || *packet >> 5 > OPUS)
        return VOICE_MALFORMED;
    if (*packet >> 5 != OPUS)
        return *packet >> 5 == PING ? VOICE_PING : VOICE_OLD_CODEC;
    const uint8_t *at = packet + 1, *end = packet + size;
    if (!read_number(&at, end, &session) || session > UINT32_MAX ||
        !read_number(&at, end, &voice->sequence) || !read_number(&at, end, &length))
        return VOICE_MALFORMED;
    voice->session = (uint32_t)session;
    voice->last = length & LAST_BIT;
    voice->opus = at;
    voice->opus_bytes = length & (LAST_BIT - 1);
    /* The speaker's position in a game may follow. */
    return voice->opus_bytes <= (size_t)(end - at) ? VOICE_OPUS : VOICE_MALFORMED;
}

size_t wire_write_voice(uint8_t *frame, const wire_voice *voice)
{
    enum { FOUR_BYTES_FOLLOW = 0xf0, TWO_BYTE_NUMBER = 0x8000 };
    uint8_t *packet = frame + WIRE_HEADER_BYTES;
    const size_t size = WIRE_VOICE_OVERHEAD + voice->opus_bytes;
    put_be16(frame, WIRE_VOICE);
    put_be32(frame + 2, (uint32_t)(size - WIRE_HEADER_BYTES));
    packet[0] = OPUS << 5;
    packet[1] = FOUR_BYTES_FOLLOW;
    put_be32(packet + 2, (uint32_t)voice->sequence);
    put_be16(packet + 6,
             (uint16_t)(TWO_BYTE_NUMBER | (voice->last ? LAST_BIT : 0) | voice->opus_bytes));
    memcpy(frame + WIRE_VOICE_OVERHEAD, voice->opus, voice->opus_bytes);
    return size;
}
