#include "core/channel.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/dialling/cty.h"
#include "core/memory.h"

enum {
    TICK_MS = ALARM_STEP_MS,
    LONGEST_TICK_MS = 3 * TICK_MS, /* what a tick is late by beyond this, we were held up */
    TICKS_A_SHOWING = 10,
    FIRST_BACK_OFF_MS = 500,
    LONGEST_BACK_OFF_MS = 30000, /* a source that has been up for this long starts afresh */
};

uv_loop_t *channel_loop(const gw_channel *channel)
{
    return channel->host->loop;
}

uint64_t channel_now_ms(const gw_channel *channel)
{
    return channel->now_ms;
}

bool channel_was_held_up(const gw_channel *channel)
{
    return channel->held_up;
}

void channel_set_alarm(gw_channel *channel, gw_alarm *alarm, uint64_t due_ms)
{
    alarm_set(&channel->alarms, alarm, due_ms);
}

void channel_count(gw_channel *channel, gw_count what, uint64_t more)
{
    channel->facts.counts[what] += more;
}

void channel_say(const gw_channel *channel, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    report("%s: %s", channel->name, text);
}

void channel_publish_record(gw_channel *channel, gw_record *record)
{
    /* The board is first, so that whoever has seen a record finds it counted. */
    if (channel->host->watched)
        board_show(channel->entry, &channel->facts, record);
    channel->host->publish(channel->host->context, record);
}

gw_record channel_publish(gw_channel *channel, gw_record_type type, json_t *fields)
{
    json_object_set_new(fields, "channel", json_text(channel->name));
    gw_record record = record_make(type, fields);
    channel_publish_record(channel, &record);
    return record;
}

/* A source that fails again and again for one reason is told of once. */
static void set_state(gw_channel *channel, source_state state, const char *reason)
{
    board_facts *facts = &channel->facts;
    if (facts->state == state && !strncmp(facts->reason, reason, sizeof facts->reason - 1))
        return;
    if (state == SOURCE_DOWN)
        channel_say(channel, "%s; trying again until it works", reason);
    else if (facts->state == SOURCE_DOWN && state == SOURCE_UP)
        channel_say(channel, "it works again");
    facts->state = state;
    snprintf(facts->reason, sizeof facts->reason, "%s", reason);
    gw_record record = channel_publish(channel, RECORD_SOURCE,
                                       json_pack("{s:n, s:n, s:s, s:o}", "type", "channel", "state",
                                                 source_state_name(state), "reason",
                                                 json_text(*reason ? reason : NULL)));
    record_free(&record);
}

void channel_up(gw_channel *channel)
{
    if (channel->closing || channel->facts.state == SOURCE_UP)
        return;
    channel->up_since_ms = channel->now_ms;
    set_state(channel, SOURCE_UP, "");
}

void channel_fail(gw_channel *channel, const char *format, ...)
{
    if (channel->closing)
        return;
    char reason[sizeof channel->facts.reason];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);

    const bool lasted = channel->facts.state == SOURCE_UP &&
                        channel->now_ms - channel->up_since_ms >= LONGEST_BACK_OFF_MS;
    const unsigned doubled_ms =
        lasted || !channel->back_off_ms ? FIRST_BACK_OFF_MS : 2 * channel->back_off_ms;
    channel->back_off_ms = doubled_ms < LONGEST_BACK_OFF_MS ? doubled_ms : LONGEST_BACK_OFF_MS;
    channel->retry_ms = channel->now_ms + channel->back_off_ms;
    channel->closing = true;
    channel_count(channel, COUNT_FAILURES, 1);
    set_state(channel, SOURCE_DOWN, reason);
}

void channel_end(gw_channel *channel, const char *fault)
{
    if (channel->closing)
        return;
    channel->closing = true;
    channel->retry_ms = UINT64_MAX;
    channel->last_fault = fault ? must_copy(fault) : NULL;
    if (fault)
        channel_say(channel, "%s", fault);
}

static void open_input(gw_channel *channel)
{
    channel->closing = false;
    channel->open = true;
    channel->input = channel->config->input->open(channel, channel->config->input_settings);
}

static void close_input(gw_channel *channel)
{
    const gw_input *input = channel->config->input;
    channel->closing = true;
    if (channel->facts.state == SOURCE_DOWN)
        streams_cut_off(channel, channel);
    if (input->finish)
        input->finish(channel->input);
    while (!TAILQ_EMPTY(&channel->streams))
        stream_close(TAILQ_FIRST(&channel->streams));
    transceiver_lose_source(channel);
    input->close(channel->input);
    channel->open = false;
}

void channel_show(gw_channel *channel)
{
    board_show(channel->entry, &channel->facts, NULL);
}

static void show(gw_channel *channel)
{
    /* The level falls by 6 dB a showing at most, so that the page's looks miss no peak. */
    const int held = channel->facts.peak / 2;
    channel->facts.peak = channel->peak > held ? channel->peak : held;
    channel->peak = 0;
    channel_show(channel);
}

static void tick(uv_timer_t *timer)
{
    gw_channel *channel = timer->data;
    const uint64_t passed_ms = uv_now(timer->loop) - channel->ticked_ms;
    channel->ticked_ms += passed_ms;
    channel->held_up = passed_ms > LONGEST_TICK_MS;
    channel->now_ms += channel->held_up ? LONGEST_TICK_MS : passed_ms;
    if (++channel->ticks % TICKS_A_SHOWING == 0)
        show(channel);

    alarms_ring(&channel->alarms, channel->now_ms);
    transceiver_tick(channel);
    if (!channel->open) {
        if (channel->now_ms >= channel->retry_ms)
            open_input(channel);
    } else if (!channel->closing) {
        if (channel->config->input->on_tick)
            channel->config->input->on_tick(channel->input);
    } else {
        close_input(channel);
    }
    /* The last answer is played to its end. */
    if (!channel->open && channel->retry_ms == UINT64_MAX && channel->facts.state != SOURCE_ENDED &&
        !relay_is_sending(channel->relay)) {
        set_state(channel, SOURCE_ENDED, channel->last_fault ? channel->last_fault : "");
        channel->host->ended(channel->host->context);
    }
}

/* Read once, when a directory first wants it, and shared. NULL without hamradio-files. */
static const td_countries *countries(void)
{
    static td_countries *table;
    if (!table)
        cty_open(&table, NULL);
    return table;
}

static bool open_directory(gw_channel *channel, td_error *error)
{
    const char *path = channel->config->directory;
    channel->exchange.countries = path ? countries() : NULL;
    return !path || (channel->exchange.dir = directory_open(path, DIRECTORY_READ, error)) ||
           fail(error, "%s: %s", path, error->message);
}

gw_channel *channel_create(const channel_host *host, gw_settings *settings,
                           const channel_config *config, td_error *error)
{
    gw_channel *channel = must_alloc(sizeof *channel);
    *channel = (gw_channel){.host = host,
                            .settings = settings_hold(settings),
                            .config = config,
                            .name = section_name(config->section),
                            .exchange.plan = config->plan};
    channel->title = record_name_make(channel->name);
    TAILQ_INIT(&channel->streams);
    TAILQ_INIT(&channel->parked);
    uv_timer_init(host->loop, &channel->ticker);
    channel->ticker.data = channel;
    if (open_directory(channel, error) && transceiver_open(channel, error))
        return channel;
    channel_destroy(channel);
    return NULL;
}

void channel_start(gw_channel *channel)
{
    if (channel->entry)
        return;
    channel->entry = board_add(channel->host->board, channel->name, channel->config->input->name);
    channel->ticked_ms = uv_now(channel->host->loop);
    uv_timer_start(&channel->ticker, tick, TICK_MS, TICK_MS);
    transceiver_start(channel);
    open_input(channel);
    show(channel);
}

void channel_destroy(gw_channel *channel)
{
    if (channel->open)
        close_input(channel);
    streams_forget(channel);
    record_name_free(&channel->title);
    board_remove(channel->entry);
    transceiver_close(channel);
    if (channel->exchange.dir)
        directory_close(channel->exchange.dir);
    free(channel->last_fault);
    settings_release(channel->settings);
    uv_close((uv_handle_t *)&channel->ticker, free_handle_data);
}
