#include "core/daemon.h"

#include <signal.h>
#include <stdlib.h>

#include "apps/lib/audio/card.h"
#include "core/endpoint.h"
#include "core/errand.h"
#include "core/generation.h"
#include "core/links.h"
#include "core/memory.h"
#include "core/notify.h"
#include "core/spool.h"
#include "core/tally.h"

enum {
    /* After SIGTERM and INPUT_GATHER_MS the loop takes this many turns, to read what has arrived.
     */
    LAST_TURNS = 64,
    GRACE_MS = 5000, /* for the last commands */
    HEARTBEAT_MS = 200,
    SIGNALS = 3,
};

typedef struct gateway {
    const char *path;
    uv_loop_t loop;
    channel_host host;
    detector_pool detectors;
    generation now;
    uv_signal_t signals[SIGNALS];
    uv_idle_t last_turns;
    uv_timer_t grace, heartbeat;
    uint64_t stopped_ms;
    int turns;
    bool stopping, failed;

    errand reloading;
    generation other; /* the next while it is being read, and then the one before */
    bool loaded, reload_again;
    td_error error;
} gateway;

static void publish(void *context, gw_record *record)
{
    generation_publish(&((gateway *)context)->now, record);
}

/* The watchdog is fed whatever the outputs' state, as a restart would not mend those. */
static void beat(uv_timer_t *timer)
{
    gateway *gw = timer->data;
    char *fault = generation_show_health(&gw->now, gw->host.board);
    notify_alive(uv_now(&gw->loop), fault ? fault : "ok");
    free(fault);
}

/* Puts `other` in force, and leaves the generation that it replaces there. */
static bool take_over(gateway *gw)
{
    const generation before = gw->now;
    if (!generation_open(&gw->other, &gw->now, &gw->host, &gw->error)) {
        generation_retire(&gw->other, &gw->now);
        gw_web.close(gw->other.web);
        settings_release(gw->other.config.settings);
        return false;
    }
    generation_hand_over(&gw->now, &gw->other);
    generation_retire(&gw->now, &gw->other);
    gw->now = gw->other;
    gw->other = (generation){.config = before.config, .web = before.web};
    gw->host.watched = gw->now.web;
    gw->host.channels = gw->now.channels;
    for (gw_channel **channel = gw->now.channels; *channel; channel++) {
        channel_start(*channel);
        links_review(*channel);
    }
    beat(&gw->heartbeat);
    return true;
}

/* ---- Reloading. Plans are compiled, and requests waited for, off the loop's thread ---- */

static void start_reload(gateway *gw);

static void end_reload(gateway *gw, bool taken)
{
    if (!taken)
        report_error(gw->path, &gw->error);
    report(taken ? "reloaded" : "the old settings stay in force");
    tally_add(taken ? TALLY_RELOADS : TALLY_REFUSED_RELOADS, 1);
    if (!gw->now.outputs) /* it has stopped meanwhile */
        return;
    gw_record record =
        record_make(RECORD_RELOAD, json_pack("{s:n, s:b, s:o}", "type", "taken", taken, "reason",
                                             json_text(taken ? NULL : gw->error.message)));
    publish(gw, &record);
    record_free(&record);
    if (gw->reload_again)
        start_reload(gw);
}

static void change_servers(void *context)
{
    const gateway *gw = context;
    gw_web.start(gw->now.web);
    gw_web.wind_down(gw->other.web);
    gw_web.close(gw->other.web);
}

static void after_changing_servers(void *context)
{
    gateway *gw = context;
    settings_release(gw->other.config.settings);
    end_reload(gw, true);
}

static void load(void *context)
{
    gateway *gw = context;
    gw->error = (td_error){0};
    gw->loaded = generation_load(&gw->other, gw->path, gw->host.board, gw->now.web, &gw->error);
}

static void after_loading(void *context)
{
    gateway *gw = context;
    if (gw->stopping)
        return;
    if (gw->loaded && take_over(gw))
        errand_start(&gw->reloading, change_servers, after_changing_servers);
    else
        end_reload(gw, false);
}

static void start_reload(gateway *gw)
{
    gw->reload_again = gw->reloading.busy;
    if (!gw->stopping && !gw->reloading.busy)
        errand_start(&gw->reloading, load, after_loading);
}

static void reload(uv_signal_t *handle, int number)
{
    (void)number;
    gateway *gw = handle->data;
    if (gw->stopping)
        return;
    for (gw_channel **channel = gw->now.channels; *channel; channel++)
        transceiver_unkey(*channel);
    start_reload(gw);
}

/* ---- Stopping ---- */

static void end_grace(uv_timer_t *timer)
{
    commands_abort();
    uv_stop(timer->loop);
}

static void take_last_turn(uv_idle_t *idle)
{
    gateway *gw = idle->data;
    if (uv_now(&gw->loop) <= gw->stopped_ms + INPUT_GATHER_MS || ++gw->turns < LAST_TURNS)
        return;
    uv_idle_stop(idle);
    if (!gw->now.outputs)
        return;
    uv_timer_stop(&gw->heartbeat);
    notify("STOPPING=1");
    generation_retire(&gw->now, &(generation){0});
    if (!gw->reloading.busy) { /* which uses both */
        gw_web.close(gw->now.web);
        settings_release(gw->now.config.settings);
    }
    /* The loop now ends with the last command. */
    for (size_t i = 0; i < SIGNALS; i++)
        uv_unref((uv_handle_t *)&gw->signals[i]);
}

static void terminate(uv_signal_t *handle, int number)
{
    (void)number;
    gateway *gw = handle->data;
    gw->stopping = true;
    gw->stopped_ms = uv_now(&gw->loop);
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

/* ---- Starting ---- */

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
    uv_timer_init(&gw->loop, &gw->grace);
    uv_unref((uv_handle_t *)&gw->grace);
    uv_timer_init(&gw->loop, &gw->heartbeat);
    gw->last_turns.data = gw->heartbeat.data = gw;
    errand_init(&gw->reloading, &gw->loop, gw);
    gw->host = (channel_host){.loop = &gw->loop,
                              .board = board_create(),
                              .detectors = &gw->detectors,
                              .publish = publish,
                              .ended = stop_if_all_ended,
                              .context = gw,
                              .config = &gw->now.config};
    notify_open();
    spool_take_stderr();
    card_filter_stderr();
}

static void run(gateway *gw)
{
    const struct sockaddr *page = gw->now.config.web_address;
    gw_web.start(gw->now.web);
    if (page)
        report("running, with the status page at http://%s/", endpoint_text(page).text);
    else
        report("running");
    notify("READY=1");
    uv_timer_start(&gw->heartbeat, beat, HEARTBEAT_MS, HEARTBEAT_MS);
    uv_run(&gw->loop, UV_RUN_DEFAULT);
}

int daemon_run(const char *path)
{
    static gateway gw;
    gw.path = path;
    const int status = uv_loop_init(&gw.loop);
    if (status < 0)
        return refuse("cannot start: %s", uv_strerror(status));
    set_up(&gw);
    load(&gw);
    uv_update_time(&gw.loop);
    const bool started = gw.loaded && take_over(&gw);
    if (started)
        run(&gw);
    else
        report_error(path, &gw.error);
    spool_drain_all();
    return started && !gw.failed ? EXIT_DONE : EXIT_ERROR;
}
