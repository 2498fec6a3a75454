/* A sound card. Opening or closing one may never return, so each has a thread for that: in libuv's
 * pool it would hold up name lookups and the exit. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "apps/lib/audio/card.h"
#include "core/memory.h"
#include "inputs/frames.h"

typedef struct card_settings {
    const char *device;
    frame_format format;
} card_settings;

typedef struct card {
    gw_channel *channel; /* NULL once the input is closed */
    char *device;
    frame_format format;
    uint64_t give_up_ms; /* if it is not open by then */
    pthread_t thread;
    uv_async_t news;   /* from the thread: the card is open, or closed */
    uv_sem_t unwanted; /* to the thread */
    atomic_bool closed;
    audio_source *source;
    td_error error;
    uv_poll_t readable;
    bool polling;
    frame_streams streams;
    uint64_t overruns;
} card;

static void *open_and_close(void *state)
{
    card *in = state;
    const audio_spec spec = {in->device, .device = true, .rate_hz = in->format.rate_hz,
                             .channels = in->format.channels};
    in->source = audio_source_open(&spec, &in->error);
    uv_async_send(&in->news);
    uv_sem_wait(&in->unwanted);
    audio_source_close(in->source);
    in->closed = true;
    uv_async_send(&in->news);
    return NULL;
}

static void take_audio(void *state)
{
    card *in = state;
    if (!in->polling)
        return;
    const uint64_t overruns = card_source_overruns(in->source);
    channel_count(in->channel, COUNT_OVERRUNS, overruns - in->overruns);
    in->overruns = overruns;
    audio_block block;
    bool working;
    while ((working = card_source_take(in->source, &block, &in->error)) && block.count) {
        if (block.near_loss)
            frames_lose(&in->streams);
        frames_feed(&in->streams, block.frames, block.count);
    }
    if (!working) {
        uv_poll_stop(&in->readable);
        channel_fail(in->channel, "%s: %s", in->device, in->error.message);
    }
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    take_audio(poll->data);
}

static void on_tick(void *state)
{
    card *in = state;
    if (!in->polling && channel_now_ms(in->channel) >= in->give_up_ms)
        channel_fail(in->channel, "%s: " CARD_NO_ANSWER, in->device);
    take_audio(in);
}

static void start_hearing(card *in)
{
    const int status =
        uv_poll_init(in->news.loop, &in->readable, card_source_descriptor(in->source));
    if (status < 0) {
        channel_fail(in->channel, "%s: %s", in->device, uv_strerror(status));
        return;
    }
    in->polling = true;
    in->format.rate_hz = in->source->rate_hz;
    in->readable.data = in;
    uv_poll_start(&in->readable, UV_READABLE, on_readable);
    frames_open(&in->streams, in->channel, &in->format, "");
    channel_up(in->channel);
}

static void on_news(uv_async_t *news)
{
    card *in = news->data;
    if (in->closed) {
        pthread_join(in->thread, NULL);
        uv_sem_destroy(&in->unwanted);
        free(in->device);
        uv_close((uv_handle_t *)news, free_handle_data);
    } else if (in->channel && in->source) {
        start_hearing(in);
    } else if (in->channel) {
        channel_fail(in->channel, "%s: %s", in->device, in->error.message);
    }
}

static void *open_card(gw_channel *channel, const void *context)
{
    const card_settings *settings = context;
    card *in = must_alloc(sizeof *in);
    *in = (card){channel, must_copy(settings->device), settings->format,
                 .give_up_ms = channel_now_ms(channel) + 1000 * (uint64_t)CARD_PATIENCE_SECONDS};
    uv_async_init(channel_loop(channel), &in->news, on_news);
    in->news.data = in;
    uv_sem_init(&in->unwanted, 0);
    must_start(&in->thread, open_and_close, in);
    return in;
}

static void on_poll_closed(uv_handle_t *poll)
{
    uv_sem_post(&((card *)poll->data)->unwanted);
}

static void close_card(void *state)
{
    card *in = state;
    in->channel = NULL;
    if (in->polling)
        uv_close((uv_handle_t *)&in->readable, on_poll_closed);
    else
        uv_sem_post(&in->unwanted);
}

static const void *configure(gw_section *section)
{
    card_settings *settings = section_alloc(section, sizeof *settings);
    settings->device = section_text(section, "device", "default");
    settings->format = frames_configure(section, 0, TD_S16);
    return settings;
}

const gw_input card_input = {
    .name = "card",
    .configure = configure,
    .open = open_card,
    .finish = take_audio,
    .close = close_card,
    .on_tick = on_tick,
    .continuous = true,
    .quiet_ms = 2000, /* a card is never quiet, only late */
};
