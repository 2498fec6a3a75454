/* The Mumble input's state. client.c follows the server, answer.c acts on decisions, and voice.c
 * speaks. */
#ifndef GATEWAY_MUMBLE_CLIENT_H
#define GATEWAY_MUMBLE_CLIENT_H

#include "mumble/link.h"
#include "mumble/roster.h"

typedef enum client_stage { SIGNING_IN, JOINING, LISTENING, FAILED } client_stage;

typedef struct mumble_client {
    gw_channel *channel;
    const mumble_settings *settings;
    mumble_link *link;
    wire_reader reader;
    client_stage stage;
    roster users, rooms;
    uint32_t session, room; /* our own, from JOINING on */
    uint32_t home, heading; /* the room of the settings, and the one that we should be in */
    uint64_t ask_ms;        /* when to ask for that again */
    OpusEncoder *encoder;   /* NULL until we first speak */
    uint64_t sequence;
    bool speaking;
    uint64_t deadline_ms, ping_ms;
    /* The server's count of our recent messages, as we reckon it, at the time of the last. */
    uint64_t messages, message_ms;
    uint64_t replies_made;
    bool replies_wait;
} mumble_client;

extern const gw_input mumble_input;

void client_send(mumble_client *client, const ProtobufCMessage *message);

/* Asks the server to put a user, who may be ourselves, into a room. */
void client_move(mumble_client *client, uint32_t session, uint32_t room);

/* Replies to the user whose decision it is, and moves the user if the number stands for a room. */
void answer_decision(void *state, void *owner, const gw_record *decision);

/* Sends the replies that wait, as far as the server's limit allows. */
void answer_send_waiting(mumble_client *client);

/* Tells it that a message was sent which the server counts against that limit. */
void answer_count_message(mumble_client *client);

/* As gw_input's speak, has_room, visit and has_arrived. */
void voice_speak(void *state, const int16_t *samples, size_t count);
bool voice_has_room(void *state, const char *room, td_error *error);
void voice_visit(void *state, const char *room);
bool voice_has_arrived(const void *state);

/* Asks for the room that we are heading for, if we are not there and the server may listen. */
void voice_keep_moving(mumble_client *client);

/* We cannot be in the room that we were to visit, so we go home. */
void voice_end_visit(mumble_client *client, const char *cause);

#endif
