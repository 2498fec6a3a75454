#include "core/links.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/memory.h"
#include "core/template.h"

enum { RETRY_MS = 10000 }; /* after a link that should always be up was refused */

struct gw_link {
    gw_settings *settings; /* held, as the link may outlive a reload */
    const link_config *config;
    gw_channel *from, *to;
    char *room;         /* NULL where there are none, or it stays in its own */
    char *keys;         /* that are yet to be played to `to`, or NULL */
    uint64_t active_ms; /* on the clock of `from` */
};

static void tell(gw_channel *from, const link_config *config, const char *state, const char *room,
                 const char *reason)
{
    gw_record record = channel_publish(
        from, RECORD_LINK,
        json_pack("{s:n, s:n, s:o, s:s, s:o, s:o, s:o}", "type", "channel", "link",
                  json_text(section_name(config->section)), "state", state, "to",
                  json_text(config->to), "room", json_text(room), "reason", json_text(reason)));
    record_free(&record);
}

gw_channel *links_partner(const gw_channel *channel, bool active)
{
    gw_link *link = channel->link;
    if (link && active)
        link->active_ms = link->from->now_ms;
    return !link ? NULL : link->from == channel ? link->to : link->from;
}

static bool works(const gw_channel *channel)
{
    return channel->open && !channel->closing && channel->facts.state == SOURCE_UP;
}

static void attach(gw_channel *channel, gw_link *link)
{
    const gw_channel *other = !link ? NULL : link->from == channel ? link->to : link->from;
    streams_unlink(channel);
    channel->link = link;
    snprintf(channel->facts.linked_to, sizeof channel->facts.linked_to, "%s",
             other ? other->name : "");
    snprintf(channel->facts.room, sizeof channel->facts.room, "%s",
             link && link->room ? link->room : "");
    channel_show(channel);
}

/* `silent` hears no answer from here, as its caller gets that of the decision. */
static void take_down(gw_link *link, const char *reason, answer_event answer,
                      const gw_channel *silent)
{
    attach(link->from, NULL);
    attach(link->to, NULL);
    if (link->room && works(link->to)) {
        relay_cut(link->to->relay);
        link->to->config->input->visit(link->to->input, NULL);
    }
    tell(link->from, link->config, "down", link->room, reason);
    if (link->from != silent && works(link->from))
        answers_give(&link->from->answers, answer, NULL, link->from->answers.caller);
    if (link->to != silent && works(link->to) && !link->room)
        answers_give(&link->to->answers, answer, NULL, link->to->answers.caller);
    settings_release(link->settings);
    free(link->room);
    free(link->keys);
    free(link);
}

void links_end(gw_channel *channel, const char *reason, answer_event answer)
{
    if (channel->link)
        take_down(channel->link, reason, answer, NULL);
}

static gw_channel *find_channel(const channel_host *host, const char *name)
{
    gw_channel *const *channel = host->channels;
    while (strcasecmp((*channel)->name, name) != 0)
        channel++;
    return *channel;
}

/* A number that is refused leaves the link that was up as it is. */
static bool may_link(const gw_channel *from, const gw_channel *to, const char *room,
                     td_error *error)
{
    if (!works(to))
        return fail(error, "%s is down", to->name);
    if (to->link && to->link != from->link)
        return fail(error, "%s is busy with another link", to->name);
    if (from->link && from->link->config->always)
        return fail(error, "%s is in a link that is always up", from->name);
    return !room || to->config->input->has_room(to->input, room, error);
}

/* Takes over `room`. */
static bool bring_up(gw_channel *from, const link_config *config, char *room)
{
    td_error error;
    /* While `from` is being closed, the others may be gone, so it is refused as its own far end. */
    gw_channel *to = works(from) ? find_channel(from->host, config->to) : from;
    if (!may_link(from, to, room, &error)) {
        tell(from, config, "refused", room, error.message);
        free(room);
        return false;
    }
    if (from->link)
        take_down(from->link, "another link was dialled", ANSWER_HANG_UP, from);
    gw_link *link = must_alloc(sizeof *link);
    *link = (gw_link){settings_hold(from->host->config->settings),
                      config,
                      from,
                      to,
                      room,
                      .active_ms = from->now_ms};
    if (room) {
        relay_cut(to->relay);
        to->config->input->visit(to->input, room);
    }
    channel_count(from, COUNT_LINKS, 1);
    attach(from, link);
    attach(to, link);
    tell(from, config, "up", room, NULL);
    return true;
}

static bool is_among(const char *const *numbers, const char *keys)
{
    while (numbers && *numbers && strcmp(*numbers, keys) != 0)
        numbers++;
    return numbers && *numbers;
}

static const link_room *find_room(const link_config *config, const gw_record *decision)
{
    /* Another exchange's 901234 is not ours, but a callsign is the same everywhere. */
    const char *target = record_text(decision, "target");
    const bool foreign = *record_text(decision, "via") && !target[strspn(target, "0123456789")];
    const link_room *room = config->rooms;
    while (room && strcmp(room->number, record_text(decision, "keys")) != 0 &&
           (foreign || strcasecmp(room->number, target) != 0))
        room = room->next;
    return room;
}

static bool is_for(const link_config *config, const gw_channel *channel, const gw_record *decision)
{
    const gw_filter *filter = &config->filter;
    const bool lists_numbers =
        config->rooms && !config->room && !filter->kinds && !filter->rules && !filter->targets;
    return !config->always && !strcasecmp(config->from, channel->name) &&
           filter_passes(filter, decision) && (!lists_numbers || find_room(config, decision));
}

/* On the way to a room they wait, as a number that has lost its head would reach another station.
 */
static void send_keys(gw_link *link)
{
    const gw_channel *to = link->to;
    if (!link->keys || (link->room && !to->config->input->has_arrived(to->input)))
        return;
    relay_keys(to->relay, link->keys, to->config->keys_sent == KEYS_AS_EVENTS);
    free(link->keys);
    link->keys = NULL;
}

static bool dial(gw_channel *channel, const link_config *config, const gw_record *decision)
{
    const link_room *listed = find_room(config, decision);
    if (config->rooms && !listed && !config->room) {
        tell(channel, config, "refused", NULL, "this number has no room");
        return false;
    }
    char *room = listed         ? must_copy(listed->room)
                 : config->room ? template_fill(config->room, decision)
                                : NULL;
    if (!bring_up(channel, config, room))
        return false;
    channel->link->keys = config->sends_keys ? must_copy(record_text(decision, "send")) : NULL;
    send_keys(channel->link);
    return true;
}

answer_event links_decide(gw_channel *channel, const gw_record *decision, const char *keys,
                          answer_event usual)
{
    if (usual == ANSWER_DENIED)
        return usual;
    if (channel->link && is_among(channel->link->config->hang_up, keys)) {
        take_down(channel->link, "hung up", ANSWER_HANG_UP, channel);
        return ANSWER_HANG_UP;
    }
    for (const link_config *each = channel->host->config->links; each; each = each->next) {
        if (!strcasecmp(each->from, channel->name) && is_among(each->hang_up, keys))
            return ANSWER_HANG_UP; /* it is down already */
        if (is_for(each, channel, decision))
            return dial(channel, each, decision) ? usual : ANSWER_BUSY;
    }
    return usual;
}

void links_tick(gw_channel *channel)
{
    gw_link *link = channel->link;
    if (link)
        send_keys(link);
    if (link && link->from == channel && link->config->idle_s &&
        channel->now_ms - link->active_ms >= (uint64_t)link->config->idle_s * 1000)
        links_end(channel, "idle", ANSWER_HANG_UP);
    if (!channel->config->linked || !works(channel) || channel->now_ms < channel->link_retry_ms)
        return;
    for (const link_config *each = channel->host->config->links; each; each = each->next) {
        if (channel->link || !each->always || strcasecmp(each->from, channel->name) != 0 ||
            !works(find_channel(channel->host, each->to)))
            continue;
        bring_up(channel, each, each->room ? must_copy(each->room) : NULL);
        channel->link_retry_ms = channel->now_ms + RETRY_MS;
    }
}

void links_review(gw_channel *channel)
{
    const link_config *each = channel->link ? channel->host->config->links : NULL;
    while (each && !section_same(each->section, channel->link->config->section))
        each = each->next;
    if (!each)
        links_end(channel, "its settings have changed", ANSWER_HANG_UP);
}
