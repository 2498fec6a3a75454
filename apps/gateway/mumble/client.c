#include "mumble/client.h"

#include <stdarg.h>
#include <stdlib.h>

#include "core/memory.h"

enum {
    /* 1.3.0. To clients older than 1.5, every server sends voice in the format of wire.c. */
    ANNOUNCED_VERSION = 0x010300,
    PING_MS = 5000,      /* as Mumble's own client */
    PATIENCE_MS = 30000, /* to get into the room, and then between frames; as the server's */
    IDLE_MS = 120000,    /* after which a silent speaker's stream is freed for another */
    /* The last packet of an over is marked, so a mere pause is more likely the network's. */
    QUIET_MS = 500,
    NOWHERE = -1,
};

__attribute__((format(printf, 2, 3))) static void give_up(mumble_client *client, const char *format,
                                                          ...)
{
    char cause[400];
    va_list arguments;
    if (client->stage == FAILED)
        return;
    if (client->stage != LISTENING && client->link)
        link_put_off_next(client->link);
    client->stage = FAILED;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    channel_fail(client->channel, "%s: %s", client->settings->server, cause);
}

void client_send(mumble_client *client, const ProtobufCMessage *message)
{
    size_t size;
    uint8_t *frame = must(wire_frame(message, &size));
    link_send(client->link, frame, size);
    free(frame);
}

void client_move(mumble_client *client, uint32_t session, uint32_t room)
{
    Mumble__UserState state = MUMBLE__USER_STATE__INIT;
    state.session = session;
    state.has_channel = true;
    state.channel = room;
    client_send(client, &state.base);
}

static void sign_in(void *context)
{
    mumble_client *client = context;
    const mumble_settings *settings = client->settings;
    Mumble__Version version = MUMBLE__VERSION__INIT;
    version.has_number = true;
    version.number = ANNOUNCED_VERSION;
    version.program = format_text("tonedial %s", td_version());
    client_send(client, &version.base);
    answer_count_message(client);
    free(version.program);

    Mumble__Authenticate who = MUMBLE__AUTHENTICATE__INIT;
    who.name = (char *)settings->name;
    who.password = (char *)settings->password;
    who.tokens = (char **)settings->tokens;
    while (who.tokens && who.tokens[who.n_tokens])
        who.n_tokens++;
    who.has_opus = who.opus = true;
    client_send(client, &who.base);
}

static void stop_hearing(roster_member *user)
{
    if (!user->speaker)
        return;
    stream_close(user->speaker->stream);
    speaker_free(user->speaker);
    user->speaker = NULL;
}

/* Whoever was heard in the last room is heard no more. */
static void arrive(mumble_client *client, uint32_t room)
{
    client->room = room;
    for (roster_member *user = client->users.first; user; user = user->next)
        if (user->room != room)
            stop_hearing(user);
}

static void check_our_place(mumble_client *client)
{
    const roster_member *us = roster_find(&client->users, client->session);
    if (client->stage == JOINING && us && us->room == client->room) {
        client->stage = LISTENING;
        channel_up(client->channel);
    }
    if (client->stage != LISTENING || !us || us->room == client->room)
        return;
    const bool pushed = client->room == client->heading;
    if (pushed && client->room == client->home) {
        give_up(client, "we were moved out of the room '%s'", client->settings->room);
        return;
    }
    arrive(client, us->room);
    if (pushed)
        voice_end_visit(client, "we were moved out of the room");
}

static void on_signed_in(mumble_client *client, const Mumble__ServerSync *sync)
{
    td_error error;
    if (client->stage != SIGNING_IN)
        return;
    const roster_member *room = roster_room(&client->rooms, client->settings->room, &error);
    if (!room) {
        give_up(client, "%s", error.message);
        return;
    }
    client->stage = JOINING;
    client->session = sync->session;
    client->room = client->home = client->heading = room->id;
    check_our_place(client);
    if (client->stage == JOINING) {
        client_move(client, client->session, client->room);
        answer_count_message(client);
    }
}

static void on_room(mumble_client *client, const Mumble__ChannelState *state)
{
    roster_member *room = roster_put(&client->rooms, state->id, state->name);
    if (!room)
        give_up(client, "it has more than %d rooms", ROSTER_MAX_MEMBERS);
    else if (state->has_parent)
        room->room = state->parent;
}

static void on_user(mumble_client *client, const Mumble__UserState *state)
{
    roster_member *user = roster_put(&client->users, state->session, state->name);
    if (!user) {
        give_up(client, "it has more than %d users", ROSTER_MAX_MEMBERS);
        return;
    }
    if (state->has_channel)
        user->room = state->channel;
    if (state->has_account)
        user->registered = state->account != UINT32_MAX;
    if (user->room != client->room)
        stop_hearing(user);
    if (user->speaker)
        stream_vouch(user->speaker->stream, user->registered);
    if (state->name && user->speaker)
        stream_rename(user->speaker->stream, user->name);
    check_our_place(client);
}

static void on_user_gone(mumble_client *client, const Mumble__UserRemove *removal)
{
    roster_member *user = roster_find(&client->users, removal->session);
    if (client->stage != SIGNING_IN && removal->session == client->session) {
        give_up(client, "we were removed: %s",
                removal->reason && *removal->reason ? removal->reason : "no reason given");
    } else if (user) {
        user->room = (uint32_t)NOWHERE;
        stop_hearing(user);
        roster_remove(&client->users, user->id);
    }
}

static const char *denial_cause(const Mumble__PermissionDenied *denial)
{
    enum { ROOM_IS_FULL = 9, ENTER = 0x4, MOVE = 0x20, TEXT_MESSAGE = 0x200 };
    if (denial->type == ROOM_IS_FULL)
        return "the room is full";
    switch (denial->permission) {
    case ENTER:
        return "the permission Enter is missing";
    case MOVE:
        return "the permission Move is missing";
    case TEXT_MESSAGE:
        return "the permission Text message is missing";
    default:
        return denial->reason ? denial->reason : "no reason given";
    }
}

static void on_denied(mumble_client *client, const Mumble__PermissionDenied *denial)
{
    const roster_member *room =
        denial->has_channel ? roster_find(&client->rooms, denial->channel) : NULL;
    const bool of_our_move =
        client->room != client->heading && (!room || room->id == client->heading);
    if (client->stage == JOINING || (of_our_move && client->heading == client->home))
        give_up(client, "cannot join '%s': %s", client->settings->room, denial_cause(denial));
    else if (of_our_move)
        voice_end_visit(client, denial_cause(denial));
    else
        channel_say(client->channel, "the server refused a move or a reply: %s%s%s",
                    denial_cause(denial), room ? " in " : "", room ? room->name : "");
}

static void on_message(mumble_client *client, wire_type type, const void *message)
{
    const Mumble__Reject *reject = message;
    const Mumble__ChannelRemove *removal = message;
    if (type == WIRE_REJECT)
        give_up(client, "it refused the connection: %s",
                reject->reason ? reject->reason : "no reason given");
    else if (type == WIRE_SERVER_SYNC)
        on_signed_in(client, message);
    else if (type == WIRE_CHANNEL_STATE)
        on_room(client, message);
    else if (type == WIRE_CHANNEL_REMOVE)
        roster_remove(&client->rooms, removal->id);
    else if (type == WIRE_USER_STATE)
        on_user(client, message);
    else if (type == WIRE_USER_REMOVE)
        on_user_gone(client, message);
    else if (type == WIRE_PERMISSION_DENIED)
        on_denied(client, message);
}

/* Only who is in our room may dial, although whispers and linked rooms reach us too. */
static void hear(mumble_client *client, const wire_voice *voice)
{
    roster_member *user = roster_find(&client->users, voice->session);
    if (client->stage != LISTENING || !user || user->room != client->room ||
        client->room != client->heading) {
        channel_count(client->channel, COUNT_FOREIGN, 1);
        return;
    }
    if (!user->speaker && (user->speaker = speaker_open(client->channel, user->name, user)))
        stream_vouch(user->speaker->stream, user->registered);
    if (user->speaker)
        speaker_hear(user->speaker, client->channel, voice);
}

static void on_voice(mumble_client *client, const uint8_t *packet, size_t size)
{
    wire_voice voice;
    const wire_content content = wire_read_voice(packet, size, &voice);
    channel_count(client->channel, COUNT_PACKETS, 1);
    channel_count(client->channel, COUNT_MALFORMED, content == VOICE_MALFORMED);
    channel_count(client->channel, COUNT_UNSUPPORTED, content == VOICE_OLD_CODEC);
    if (content == VOICE_OPUS)
        hear(client, &voice);
}

static void on_frame(void *context, unsigned type, const uint8_t *body, size_t size)
{
    mumble_client *client = context;
    if (client->stage == FAILED)
        return;
    if (type == WIRE_VOICE) {
        on_voice(client, body, size);
    } else if (wire_descriptor(type)) {
        ProtobufCMessage *message =
            protobuf_c_message_unpack(wire_descriptor(type), NULL, size, body);
        if (message)
            on_message(client, (wire_type)type, message);
        channel_count(client->channel, COUNT_MALFORMED, !message);
        protobuf_c_message_free_unpacked(message, NULL);
    }
    if (client->stage == LISTENING)
        client->deadline_ms = channel_now_ms(client->channel) + PATIENCE_MS;
}

static void on_bytes(void *context, const uint8_t *bytes, size_t size)
{
    mumble_client *client = context;
    if (client->stage == FAILED || wire_read(&client->reader, bytes, size, on_frame, client))
        return;
    channel_count(client->channel, COUNT_MALFORMED, 1);
    give_up(client, "it sent a message of more than %d MiB", WIRE_MAX_BODY_BYTES >> 20);
}

static void on_wait(void *context, uint64_t wait_ms)
{
    mumble_client *client = context;
    client->deadline_ms = channel_now_ms(client->channel) + wait_ms + PATIENCE_MS;
    channel_say(client->channel,
                "%s: connecting in %u s, as servers ban clients that connect too often",
                client->settings->server, (unsigned)(wait_ms + 999) / 1000);
}

static void on_end(void *client, const char *cause)
{
    give_up(client, "%s", cause);
}

static void ping_and_tidy(mumble_client *client, uint64_t now)
{
    Mumble__Ping ping = MUMBLE__PING__INIT;
    ping.has_time = true;
    ping.time = now;
    client_send(client, &ping.base);
    client->ping_ms = now + PING_MS;
    for (roster_member *user = client->users.first; user; user = user->next)
        if (user->speaker && now - user->speaker->order.heard_ms > IDLE_MS)
            stop_hearing(user);
}

static void on_tick(void *state)
{
    mumble_client *client = state;
    const uint64_t now = channel_now_ms(client->channel);
    if (now > client->deadline_ms)
        give_up(client, "no answer for %d s", PATIENCE_MS / 1000);
    if (client->stage != FAILED)
        link_tick(client->link);
    if (client->stage != LISTENING)
        return;
    if (now >= client->ping_ms)
        ping_and_tidy(client, now);
    voice_keep_moving(client);
    answer_send_waiting(client);
}

static void *open_client(gw_channel *channel, const void *settings)
{
    mumble_client *client = must_alloc(sizeof *client);
    client->channel = channel;
    client->settings = settings;
    client->deadline_ms = channel_now_ms(client->channel) + PATIENCE_MS;
    client->link = link_open(channel_loop(channel), settings,
                             (link_events){on_wait, sign_in, on_bytes, on_end, client});
    return client;
}

static void close_client(void *state)
{
    mumble_client *client = state;
    link_close(client->link);
    wire_reader_free(&client->reader);
    roster_clear(&client->users);
    roster_clear(&client->rooms);
    opus_encoder_destroy(client->encoder);
    free(client);
}

const gw_input mumble_input = {
    .name = "mumble",
    .configure = mumble_configure,
    .open = open_client,
    .close = close_client,
    .on_decision = answer_decision,
    .on_tick = on_tick,
    .speak = voice_speak,
    .has_room = voice_has_room,
    .visit = voice_visit,
    .has_arrived = voice_has_arrived,
    .meets = mumble_meets,
    .has_squelch = true,
    .vouches = true,
    .quiet_ms = QUIET_MS,
};
