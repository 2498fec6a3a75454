/* A sound card. Opening and closing one is slow, so both happen off the loop. */
#include <stdlib.h>

#include "apps/audio/card.h"
#include "core/memory.h"
#include "inputs/frames.h"

typedef struct card_settings {
    const char *device;
    frame_format format;
} card_settings;

typedef struct card {
    gw_channel *channel; /* NULL once the input is closed */
    uv_loop_t *loop;
    char *device;
    frame_format format;
    audio_source *source;
    td_error error;
    uv_work_t work;
    uv_poll_t readable;
    bool opening, polling;
    frame_streams streams;
    uint64_t overruns;
} card;

static void close_device(uv_work_t *work)
{
    audio_source_close(((card *)work->data)->source);
}

static void free_card(uv_work_t *work, int status)
{
    (void)status;
    card *in = work->data;
    free(in->device);
    free(in);
}

static void dispose(card *in)
{
    uv_queue_work(in->loop, &in->work, close_device, free_card);
}

static void take_audio(void *state)
{
    card *in = state;
    if (!in->polling)
        return;
    audio_block block;
    bool working;
    while ((working = card_source_take(in->source, &block, &in->error)) && block.count)
        frames_feed(&in->streams, block.frames, block.count);
    const uint64_t overruns = card_source_overruns(in->source);
    channel_count(in->channel, COUNT_OVERRUNS, overruns - in->overruns);
    in->overruns = overruns;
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

static void open_device(uv_work_t *work)
{
    card *in = work->data;
    const audio_spec spec = {in->device, .device = true, .rate_hz = in->format.rate_hz,
                             .channels = in->format.channels};
    in->source = audio_source_open(&spec, &in->error);
}

static void on_opened(uv_work_t *work, int status)
{
    card *in = work->data;
    in->opening = false;
    if (!in->channel) {
        dispose(in);
    } else if (!in->source) {
        channel_fail(in->channel, "%s: %s", in->device, in->error.message);
    } else if ((status =
                    uv_poll_init(in->loop, &in->readable, card_source_descriptor(in->source)))) {
        channel_fail(in->channel, "%s: %s", in->device, uv_strerror(status));
    } else {
        in->polling = true;
        in->format.rate_hz = in->source->rate_hz;
        in->readable.data = in;
        uv_poll_start(&in->readable, UV_READABLE, on_readable);
        frames_open(&in->streams, in->channel, &in->format, "");
        channel_up(in->channel);
    }
}

static void *open_card(gw_channel *channel, const void *context)
{
    const card_settings *settings = context;
    card *in = must_alloc(sizeof *in);
    *in = (card){channel,          channel_loop(channel), must_copy(settings->device),
                 settings->format, .work.data = in,       .opening = true};
    uv_queue_work(in->loop, &in->work, open_device, on_opened);
    return in;
}

static void on_poll_closed(uv_handle_t *handle)
{
    dispose(handle->data);
}

static void close_card(void *state)
{
    card *in = state;
    in->channel = NULL;
    if (in->polling)
        uv_close((uv_handle_t *)&in->readable, on_poll_closed);
    else if (!in->opening)
        dispose(in);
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
    .on_tick = take_audio,
    .quiet_ms = 2000, /* a card is never quiet, only late */
};
