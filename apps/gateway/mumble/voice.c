/* Our own voice on the server, and the room that it is heard in. */
#include "apps/lib/base/report.h"
#include "mumble/client.h"
enum {
    FRAME_SAMPLES = SPEAKING_RATE_HZ / 50,
    STEPS_A_FRAME = 2, /* of the sequence number */
    BITS_A_SECOND =
        40000, /* as Mumble's own client; keys survive it, and a stock server takes it */
    COMPLEXITY = 5,
    /* A server drops a move that comes too soon after other messages, and says nothing. */
    ASK_AGAIN_MS = 1200,
};

static void start_encoder(mumble_client *client)
{
    client->encoder = must(opus_encoder_create(SPEAKING_RATE_HZ, 1, OPUS_APPLICATION_AUDIO, NULL));
    opus_encoder_ctl(client->encoder, OPUS_SET_BITRATE(BITS_A_SECOND));
    opus_encoder_ctl(client->encoder, OPUS_SET_VBR(0));
    opus_encoder_ctl(client->encoder, OPUS_SET_COMPLEXITY(COMPLEXITY));
}

bool voice_has_arrived(const void *state)
{
    const mumble_client *client = state;
    return client->stage == LISTENING && client->room == client->heading;
}

/* The over's last packet is silence, which also pushes out what the encoder still holds. */
void voice_speak(void *state, const int16_t *samples, size_t count)
{
    static const int16_t silence[FRAME_SAMPLES];
    mumble_client *client = state;
    (void)count;
    if (samples ? !voice_has_arrived(client) : !client->speaking)
        return;
    if (!client->encoder)
        start_encoder(client);
    uint8_t opus[BITS_A_SECOND / 8 / 50], frame[WIRE_VOICE_OVERHEAD + sizeof opus];
    const int bytes =
        opus_encode(client->encoder, samples ? samples : silence, FRAME_SAMPLES, opus, sizeof opus);
    if (bytes < 0)
        return;
    const wire_voice voice = {.sequence = client->sequence, !samples, opus, (size_t)bytes};
    link_send(client->link, frame, wire_write_voice(frame, &voice));
    client->sequence += STEPS_A_FRAME;
    client->speaking = samples;
}

void voice_keep_moving(mumble_client *client)
{
    const uint64_t now_ms = channel_now_ms(client->channel);
    if (client->room == client->heading || now_ms < client->ask_ms)
        return;
    client->ask_ms = now_ms + ASK_AGAIN_MS;
    client_move(client, client->session, client->heading);
    answer_count_message(client);
}

static void head_for(mumble_client *client, uint32_t room)
{
    if (room != client->heading)
        voice_speak(client, NULL, 0);
    client->heading = room;
    client->ask_ms = 0;
    voice_keep_moving(client);
}

bool voice_has_room(void *state, const char *room, td_error *error)
{
    const mumble_client *client = state;
    return roster_room(&client->rooms, room, error);
}

void voice_visit(void *state, const char *room)
{
    mumble_client *client = state;
    const roster_member *found = room ? roster_room(&client->rooms, room, NULL) : NULL;
    head_for(client, found ? found->id : client->home);
}

void voice_end_visit(mumble_client *client, const char *cause)
{
    head_for(client, client->home);
    channel_visit_ended(client->channel, cause);
}
