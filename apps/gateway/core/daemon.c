#include "core/daemon.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/audio/card.h"
#include "core/channel.h"
#include "core/endpoint.h"
#include "core/links.h"
#include "core/memory.h"
#include "core/spool.h"
#include "core/tally.h"
#include "web/server.h"

enum {
    /* After SIGTERM the loop takes this many turns, to read what has arrived already. */
    LAST_TURNS = 64,
    GRACE_MS = 5000, /* for the last commands */
    SIGNALS = 3,
};

/* What runs by one reading of the settings. The arrays follow the config's lists. */
typedef struct generation {
    gw_config config;
    gw_channel **channels; /* ends in NULL */
    void **outputs;
    web_server *web;
} generation;

typedef struct gateway {
    const char *path;
    uv_loop_t loop;
    channel_host host;
    generation now;
    uv_signal_t signals[SIGNALS];
    uv_idle_t last_turns;
    uv_timer_t grace;
    int turns;
    bool stopping, failed;
} gateway;

static void publish(void *context, gw_record *record)
{
    const generation *now = &((gateway *)context)->now;
    void **state = now->outputs;
    for (const output_config *output = now->config.outputs; output; output = output->next, state++)
        if (filter_passes(&output->filter, record))
            output->output->take(*state, record);
}

static gw_channel *find_same(const generation *in, const gw_section *section)
{
    for (gw_channel **channel = in->channels; channel && *channel; channel++)
        if (section_same((*channel)->config->section, section))
            return *channel;
    return NULL;
}

/* Ends a generation, all but the channels that it shares with another. */
static void retire(generation *old, const generation *staying)
{
    for (gw_channel **channel = old->channels; channel && *channel; channel++)
        if (find_same(staying, (*channel)->config->section) != *channel)
            channel_destroy(*channel);
    web_close(old->web);
    void **state = old->outputs;
    for (const output_config *output = old->config.outputs; output; output = output->next, state++)
        if (*state)
            output->output->close(*state);
    free(old->channels);
    free(old->outputs);
    settings_release(old->config.settings);
    *old = (generation){0};
}

/* Does all that can fail, and disturbs nothing that runs. */
static bool prepare(gateway *gw, generation *next, td_error *error)
{
    const gw_config *config = &next->config;
    gw_channel **channel = next->channels =
        must_alloc((SETTINGS_MAX_SECTIONS + 1) * sizeof(void *));
    void **state = next->outputs = must_alloc((SETTINGS_MAX_SECTIONS + 1) * sizeof(void *));
    for (const output_config *output = config->outputs; output; output = output->next)
        if (!(*state++ = output->output->open(&gw->loop, output->settings, error)))
            return false;
    for (const channel_config *each = config->channels; each; each = each->next, channel++)
        if (!(*channel = find_same(&gw->now, each->section)) &&
            !(*channel = channel_create(&gw->host, config->settings, each, error)))
            return false;
    return !config->web_address ||
           (next->web = web_open(config, gw->host.board, gw->now.web, error));
}

static bool apply(gateway *gw, const gw_config *config, td_error *error)
{
    generation next = {.config = *config};
    if (!prepare(gw, &next, error)) {
        retire(&next, &gw->now);
        return false;
    }
    retire(&gw->now, &next);
    gw->now = next;
    gw->host.watched = next.web;
    gw->host.config = &gw->now.config;
    gw->host.channels = next.channels;
    for (gw_channel **channel = next.channels; *channel; channel++) {
        channel_start(*channel);
        links_review(*channel);
    }
    web_start(next.web);
    return true;
}

static void reload(uv_signal_t *handle, int number)
{
    (void)number;
    gateway *gw = handle->data;
    if (gw->stopping)
        return;
    for (gw_channel **channel = gw->now.channels; *channel; channel++)
        transceiver_unkey(*channel);
    gw_config config;
    td_error error = {0};
    const bool taken = config_load(&config, gw->path, &error) && apply(gw, &config, &error);
    if (!taken)
        report_error(gw->path, &error);
    report(taken ? "reloaded" : "the old settings stay in force");
    tally_add(taken ? TALLY_RELOADS : TALLY_REFUSED_RELOADS, 1);
    gw_record record =
        record_make(RECORD_RELOAD, json_pack("{s:n, s:b, s:o}", "type", "taken", taken, "reason",
                                             json_text(taken ? NULL : error.message)));
    publish(gw, &record);
    record_free(&record);
}

static void end_grace(uv_timer_t *timer)
{
    commands_abort();
    uv_stop(timer->loop);
}

static void take_last_turn(uv_idle_t *idle)
{
    gateway *gw = idle->data;
    if (++gw->turns < LAST_TURNS)
        return;
    uv_idle_stop(idle);
    retire(&gw->now, &(generation){0});
    /* The loop now ends with the last command. */
    for (size_t i = 0; i < SIGNALS; i++)
        uv_unref((uv_handle_t *)&gw->signals[i]);
}

static void terminate(uv_signal_t *handle, int number)
{
    (void)number;
    gateway *gw = handle->data;
    gw->stopping = true;
    uv_idle_start(&gw->last_turns, take_last_turn);
    if (!uv_is_active((uv_handle_t *)&gw->grace))
        uv_timer_start(&gw->grace, end_grace, GRACE_MS, 0);
}

static void stop_if_all_ended(void *context)
{
    gateway *gw = context;
    bool failed = false;
    for (gw_channel **channel = gw->now.channels; *channel; channel++) {
        if ((*channel)->facts.state != SOURCE_ENDED)
            return;
        failed |= (*channel)->last_fault != NULL;
    }
    gw->failed = failed;
    gw->stopping = true;
    uv_idle_start(&gw->last_turns, take_last_turn);
}

static void set_up(gateway *gw)
{
    static const int numbers[SIGNALS] = {SIGHUP, SIGTERM, SIGINT};
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    for (size_t i = 0; i < SIGNALS; i++) {
        uv_signal_init(&gw->loop, &gw->signals[i]);
        uv_signal_start(&gw->signals[i], numbers[i] == SIGHUP ? reload : terminate, numbers[i]);
        gw->signals[i].data = gw;
    }
    uv_idle_init(&gw->loop, &gw->last_turns);
    gw->last_turns.data = gw;
    uv_timer_init(&gw->loop, &gw->grace);
    uv_unref((uv_handle_t *)&gw->grace);
    gw->host =
        (channel_host){&gw->loop, board_create(), false, publish, stop_if_all_ended, .context = gw};
    spool_take_stderr();
    card_filter_stderr();
}

int daemon_run(gw_config *config, const char *path)
{
    static gateway gw;
    gw.path = path;
    const int status = uv_loop_init(&gw.loop);
    if (status < 0)
        return refuse("cannot start: %s", uv_strerror(status));
    set_up(&gw);
    td_error error = {0};
    const bool started = apply(&gw, config, &error);
    if (started && config->web_address)
        report("running, with the status page at http://%s/",
               endpoint_text(config->web_address).text);
    else if (started)
        report("running");
    else
        report_error(path, &error);
    if (started)
        uv_run(&gw.loop, UV_RUN_DEFAULT);
    spool_drain_all();
    return started && !gw.failed ? EXIT_DONE : EXIT_ERROR;
}
