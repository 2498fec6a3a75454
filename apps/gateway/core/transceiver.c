/* The parts of a channel that answer and transmit: its way out, its rig, its answers and its link.
 */
#include <string.h>

#include "core/links.h"
#include "core/memory.h"

bool transceiver_open(gw_channel *channel, td_error *error)
{
    const channel_config *config = channel->config;
    if (config->relay && !(channel->relay = relay_open(config->relay, channel, error)))
        return false;
    channel->answers = (gw_answers){.settings = config->answers, .relay = channel->relay};
    return true;
}

void transceiver_start(gw_channel *channel)
{
    const channel_config *config = channel->config;
    if (config->rig)
        channel->rig = rig_open(channel_loop(channel), config->rig,
                                config->relay && config->relay->ptt, config->squelch.line);
    if (channel->relay)
        relay_start(channel->relay, channel->rig);
    channel->facts.has_squelch = config->has_squelch || config->input->has_squelch;
    channel->facts.has_way_out = channel->relay;
    channel->facts.starting = channel->rig || relay_fault(channel->relay);
}

void transceiver_close(gw_channel *channel)
{
    relay_close(channel->relay);
    rig_close(channel->rig);
}

void transceiver_unkey(gw_channel *channel)
{
    if (channel->config->relay && channel->config->relay->ptt)
        relay_cut(channel->relay);
}

void transceiver_lose_source(gw_channel *channel)
{
    const bool died = channel->facts.state == SOURCE_DOWN;
    links_end(channel, died ? "a source is down" : "a channel has ended", ANSWER_HANG_UP);
    if (died)
        transceiver_unkey(channel);
}

static void tell(gw_channel *channel, const char *state, const char *reason)
{
    gw_record record = channel_publish(channel, RECORD_TRANSMITTER,
                                       json_pack("{s:n, s:n, s:s, s:o}", "type", "channel", "state",
                                                 state, "reason", json_text(reason)));
    record_free(&record);
}

/* What fails again and again for one reason is told of once. */
static void note_fault(gw_channel *channel)
{
    const char *of_rig = channel->rig ? rig_fault(channel->rig) : NULL;
    const char *of_relay = relay_fault(channel->relay);
    char *known = channel->facts.fault, fault[sizeof channel->facts.fault] = "";
    if (of_rig && *of_rig)
        snprintf(fault, sizeof fault, "rigctld at %s: %s", endpoint_text(channel->config->rig).text,
                 of_rig);
    else if (of_relay)
        snprintf(fault, sizeof fault, "%s", of_relay);
    const bool was_starting = channel->facts.starting;
    channel->facts.starting = !*fault && (of_rig || of_relay);
    if (channel->facts.starting || (!strcmp(fault, known) && !was_starting))
        return;
    if (*fault)
        channel_say(channel, "%s; trying again until it works", fault);
    else if (*known)
        channel_say(channel, "its way out and its rig work again");
    memcpy(known, fault, sizeof fault);
    tell(channel, *fault ? "down" : "up", *fault ? fault : NULL);
}

void transceiver_tick(gw_channel *channel)
{
    if (!channel->relay && !channel->rig)
        return;
    links_tick(channel);
    answers_tick(&channel->answers, channel->now_ms, channel->facts.overs);
    if (relay_tick(channel->relay)) {
        channel_count(channel, COUNT_TIME_OUTS, 1);
        channel_say(channel, "the transmitter is unkeyed after %u s, until the next over",
                    channel->config->relay->timeout_s);
        tell(channel, "time-out", NULL);
    }
    channel->facts.sending = relay_is_sending(channel->relay);
    note_fault(channel);
}

void channel_speak(gw_channel *channel, const int16_t *samples, size_t count)
{
    if (channel->open)
        channel->config->input->speak(channel->input, samples, count);
}

void channel_visit_ended(gw_channel *channel, const char *cause)
{
    links_end(channel, cause, ANSWER_BUSY);
}
