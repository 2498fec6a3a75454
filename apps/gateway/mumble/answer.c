#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/escape.h"
#include "mumble/client.h"

/* By default a server takes a burst of five messages and then one a second, and drops the rest
 * without a word. We stay a little under both, as the network may bunch our messages. */
enum { MESSAGE_BURST = 4, MESSAGE_INTERVAL_MS = 1100 };

static uint64_t recent_messages(const mumble_client *client)
{
    const uint64_t forgotten =
        (channel_now_ms(client->channel) - client->message_ms) / MESSAGE_INTERVAL_MS;
    return forgotten < client->messages ? client->messages - forgotten : 0;
}

void answer_count_message(mumble_client *client)
{
    client->messages = recent_messages(client) + 1;
    client->message_ms = channel_now_ms(client->channel);
}

static void send_reply(mumble_client *client, roster_member *user)
{
    Mumble__TextMessage text = MUMBLE__TEXT_MESSAGE__INIT;
    text.html = user->reply;
    text.sessions = &user->id;
    text.channels = &client->room;
    /* The speaker gets it in any case, having perhaps been moved out of the room. */
    text.n_sessions = 1;
    text.n_channels = client->settings->reply == REPLY_ROOM;
    client_send(client, &text.base);
    answer_count_message(client);
    free(user->reply);
    user->reply = NULL;
}

void answer_send_waiting(mumble_client *client)
{
    while (client->replies_wait && recent_messages(client) < MESSAGE_BURST) {
        roster_member *next = NULL;
        for (roster_member *user = client->users.first; user; user = user->next)
            if (user->reply && (!next || user->reply_turn < next->reply_turn))
                next = user;
        client->replies_wait = next != NULL;
        if (next)
            send_reply(client, next);
    }
}

static void write_part(FILE *out, const char *before, const char *text, const char *after)
{
    if (!*text)
        return;
    fputs(before, out);
    write_html(out, text);
    fputs(after, out);
}

static char *reply_html(const char *name, const gw_record *decision, const char *room)
{
    char *html;
    size_t size;
    FILE *out = must(open_memstream(&html, &size));
    write_part(out, "", name, " ");
    write_part(out, "dialled <b>", record_text(decision, "keys"), "</b>: ");
    if (strcmp(record_text(decision, "status"), "routed") == 0) {
        write_part(out, "<b>", record_text(decision, "target"), "</b>, ");
        write_part(out, "", record_text(decision, "kind"), "");
        write_part(out, ", via ", record_text(decision, "via"), "");
    } else {
        write_part(out, "", record_text(decision, "status"), "");
        write_part(out, ", ", record_text(decision, "reason"), "");
    }
    write_part(out, ". Moving to <b>", room, "</b>");
    fputc('.', out);
    fclose(out);
    return html;
}

/* A user who dials faster than we may answer gets the newest reply, and keeps the turn. */
static void queue_reply(mumble_client *client, roster_member *user, char *html)
{
    if (!user->reply)
        user->reply_turn = client->replies_made++;
    free(user->reply);
    user->reply = html;
    client->replies_wait = true;
    answer_send_waiting(client);
}

static const roster_member *destination(const mumble_client *client, const gw_record *decision)
{
    td_error error;
    if (strcmp(record_text(decision, "status"), "routed") != 0)
        return NULL;
    const char *target = record_text(decision, "target");
    const char *path = mumble_room_for(client->settings, record_text(decision, "keys"));
    /* Another exchange's 805000 is not ours, but a callsign is the same everywhere. */
    const bool foreign_number =
        *record_text(decision, "via") && !target[strspn(target, "0123456789")];
    if (!path && !foreign_number)
        path = mumble_room_for(client->settings, target);
    const roster_member *room = path ? roster_room(&client->rooms, path, &error) : NULL;
    if (path && !room)
        channel_say(client->channel, "cannot move for %s: %s", target, error.message);
    return room;
}

void answer_decision(void *state, void *owner, const gw_record *decision)
{
    mumble_client *client = state;
    roster_member *user = owner;
    /* The timers of a user who walks away run out at once. That must not fetch the user back. */
    if (client->stage != LISTENING || user->room != client->room)
        return;
    const roster_member *room = client->room == client->home ? destination(client, decision) : NULL;
    if (client->settings->reply != REPLY_NONE)
        queue_reply(client, user, reply_html(user->name, decision, room ? room->name : ""));
    if (room)
        client_move(client, user->id, room->id);
}
