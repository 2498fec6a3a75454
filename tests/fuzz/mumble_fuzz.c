/* What a Mumble server sends, after a byte for the size of the pieces in which it arrives. The
 * frames must not depend on those. */
#include "fuzz/fuzz.h"
#include "mumble/roster.h"

typedef struct listener {
    uint64_t hash;
    voice_order order;
    roster rooms;
} listener;

static void read_voice(listener *client, const uint8_t *body, size_t size)
{
    wire_voice voice;
    if (wire_read_voice(body, size, &voice) != VOICE_OPUS)
        return;
    REQUIRE(voice.opus > body && voice.opus + voice.opus_bytes <= body + size);
    const int64_t gap = voice_gap(&client->order, voice.sequence, 0);
    REQUIRE(gap == VOICE_LATE || (gap >= 0 && gap <= 100));
    client->order = (voice_order){!voice.last, voice.sequence, voice.sequence + 2, 0};
}

/* Rooms may be each other's parents, or have none. */
static void note_room(roster *rooms, const Mumble__ChannelState *state)
{
    roster_member *room = roster_put(rooms, state->id, state->name);
    REQUIRE(room ? room == roster_find(rooms, state->id) : rooms->count == ROSTER_MAX_MEMBERS);
    if (room && state->has_parent)
        room->room = state->parent;
    const roster_member *found = roster_room(rooms, "Rooms/Club", NULL);
    REQUIRE(!found || strcasestr(found->name, "club"));
}

static void read_message(listener *client, unsigned type, const uint8_t *body, size_t size)
{
    ProtobufCMessage *message = protobuf_c_message_unpack(wire_descriptor(type), NULL, size, body);
    if (!message)
        return;
    size_t framed;
    uint8_t *frame = must(wire_frame(message, &framed));
    REQUIRE(frame[1] == type && framed >= WIRE_HEADER_BYTES);
    free(frame);
    if (type == WIRE_CHANNEL_STATE)
        note_room(&client->rooms, (const Mumble__ChannelState *)message);
    else if (type == WIRE_CHANNEL_REMOVE)
        roster_remove(&client->rooms, ((const Mumble__ChannelRemove *)message)->id);
    protobuf_c_message_free_unpacked(message, NULL);
}

static void on_frame(void *context, unsigned type, const uint8_t *body, size_t size)
{
    listener *client = context;
    client->hash = hash_on(hash_on(client->hash + 1, &type, sizeof type), body, size);
    if (type == WIRE_VOICE)
        read_voice(client, body, size);
    else if (wire_descriptor(type))
        read_message(client, type, body, size);
}

static uint64_t receive(fuzz_input input, size_t piece_bytes)
{
    listener client = {0};
    wire_reader reader = {0};
    bool following = true;
    while (following && input.left) {
        size_t bytes = piece_bytes;
        uint8_t *piece = take_bytes(&input, &bytes);
        following = wire_read(&reader, piece, bytes, on_frame, &client);
        free(piece);
    }
    wire_reader_free(&reader);
    roster_clear(&client.rooms);
    REQUIRE(!client.rooms.count);
    return client.hash + following;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_input input = {data, size};
    const size_t piece_bytes = 1 + take_number(&input, 1);
    REQUIRE(receive(input, piece_bytes) == receive(input, SIZE_MAX));
    return 0;
}
