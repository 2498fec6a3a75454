/* One voice: a pipeline, whose events become records and whose audio goes to the relay. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/dialling/dialling.h"
#include "apps/lib/pipeline/pipeline.h"
#include "core/channel.h"
#include "core/memory.h"

enum { MAX_NAME_BYTES = 256 };

struct gw_stream {
    gw_channel *channel;
    pipeline *line;
    gw_alarm alarm;
    relay_voice *voice; /* NULL without a relay */
    void *owner;
    uint32_t rate_hz;
    record_name name;
    TAILQ_ENTRY(gw_stream) link;
};

/* ---- What the pipeline gives ---- */

static void take_key(gw_stream *stream, const pipeline_event *event)
{
    gw_channel *channel = stream->channel;
    channel_count(channel, COUNT_KEYS, event->key->type == TD_KEY_DOWN);
    channel_count(channel, COUNT_NEAR_MISSES, event->key->type == TD_NEAR_MISS);
    gw_record record = record_of_key(&(record_key){event->key, stream->rate_hz, event->signalled,
                                                   &channel->title, &stream->name});
    channel_publish_record(channel, &record);
    record_free(&record);
}

static void take_decision(gw_stream *stream, const routed_call *call)
{
    gw_channel *channel = stream->channel;
    channel_count(channel, COUNT_DECISIONS, 1);
    channel_count(channel, COUNT_ROUTED, call->decision.outcome == TD_ROUTED);
    json_t *fields = decision_json(&call->decision, stream->rate_hz);
    if (channel->exchange.dir)
        call_add_json(call, false, fields);
    json_object_set_new(fields, "stream", json_text(stream->name.text));
    gw_record record = channel_publish(channel, RECORD_DECISION, fields);
    if (channel->config->input->on_decision)
        channel->config->input->on_decision(channel->input, stream->owner, &record);
    record_free(&record);
}

static void take_event(void *context, const pipeline_event *event)
{
    gw_stream *stream = context;
    if (event->type == PIPELINE_KEY)
        take_key(stream, event);
    else if (event->type == PIPELINE_DECISION)
        take_decision(stream, event->call);
    else if (event->type == PIPELINE_FAULT)
        channel_say(stream->channel, "%s: %s", stream->channel->config->directory, event->message);
}

static void take_audio(void *context, const void *frames, size_t count)
{
    relay_audio(((gw_stream *)context)->voice, frames, count);
}

/* ---- Opening and closing ---- */

static void set_alarm(gw_stream *stream)
{
    alarm_set(&stream->channel->alarms, &stream->alarm, pipeline_due_ms(stream->line));
}

static void tick(void *context)
{
    gw_stream *stream = context;
    pipeline_tick(stream->line);
    set_alarm(stream);
}

static gw_stream *make_stream(gw_channel *channel, uint32_t rate_hz, td_error *error)
{
    const channel_config *config = channel->config;
    gw_stream *stream = must_alloc(sizeof *stream);
    *stream = (gw_stream){channel, .alarm = {.ring = tick, stream}, .rate_hz = rate_hz};
    pipeline_config wanted = {.rate_hz = rate_hz,
                              .profile = &config->profile,
                              .near_misses = config->near_misses,
                              .plan = config->plan,
                              .router = channel->exchange.dir ? &channel->exchange : NULL,
                              .now_ms = &channel->now_ms,
                              .quiet_ms = config->quiet_ms,
                              .timestamped = config->input->timestamped,
                              .on_event = take_event,
                              .context = stream};
    if (config->relay) {
        wanted.muting = relay_muting(config->relay);
        wanted.muting.on_audio = take_audio;
    }
    if ((stream->line = pipeline_create(&wanted, error)))
        return stream;
    free(stream);
    return NULL;
}

static void free_stream(gw_stream *stream)
{
    pipeline_destroy(stream->line);
    record_name_free(&stream->name);
    free(stream);
}

static gw_stream *unpark(gw_channel *channel, gw_stream *stream)
{
    if (stream) {
        TAILQ_REMOVE(&channel->parked, stream, link);
        channel->parked_count--;
    }
    return stream;
}

static gw_stream *find_parked(const gw_channel *channel, const char *name, uint32_t rate_hz)
{
    gw_stream *each = TAILQ_FIRST(&channel->parked);
    while (each &&
           (each->rate_hz != rate_hz || strncmp(each->name.text, name, MAX_NAME_BYTES) != 0))
        each = TAILQ_NEXT(each, link);
    return each;
}

void streams_forget(gw_channel *channel)
{
    while (channel->parked_count)
        free_stream(unpark(channel, TAILQ_FIRST(&channel->parked)));
}

static bool has_room(gw_channel *channel)
{
    if (channel->facts.streams < channel->config->max_streams)
        return true;
    if (!channel->full)
        channel_say(channel, "new streams are refused, as it has its max_streams of %u",
                    channel->config->max_streams);
    channel->full = true;
    channel_count(channel, COUNT_REFUSED_STREAMS, 1);
    return false;
}

gw_stream *stream_open(gw_channel *channel, const char *name, uint32_t rate_hz, void *owner)
{
    if (!has_room(channel))
        return NULL;
    td_error error;
    gw_stream *stream = unpark(channel, find_parked(channel, name, rate_hz));
    if (!stream)
        stream = make_stream(channel, rate_hz, &error);
    if (stream && channel->relay &&
        !(stream->voice = relay_add_voice(channel->relay, rate_hz, &error))) {
        free_stream(stream);
        stream = NULL;
    }
    if (!stream) {
        channel_fail(channel, "%s", error.message);
        return NULL;
    }
    stream->owner = owner;
    stream_rename(stream, name);
    TAILQ_INSERT_TAIL(&channel->streams, stream, link);
    channel->facts.streams++;
    return stream;
}

void stream_close(gw_stream *stream)
{
    gw_channel *channel = stream->channel;
    pipeline_finish(stream->line);
    alarm_cancel(&stream->alarm);
    relay_remove_voice(stream->voice);
    stream->voice = NULL;
    TAILQ_REMOVE(&channel->streams, stream, link);
    if (--channel->facts.streams <= channel->config->max_streams / 2)
        channel->full = false;
    if (!pipeline_mode(stream->line)) {
        free_stream(stream);
        return;
    }
    /* The plan's mode belongs to the caller, who may come back. */
    TAILQ_INSERT_TAIL(&channel->parked, stream, link);
    if (++channel->parked_count > channel->config->max_streams)
        free_stream(unpark(channel, TAILQ_FIRST(&channel->parked)));
}

void stream_rename(gw_stream *stream, const char *name)
{
    char shortened[MAX_NAME_BYTES + 1];
    snprintf(shortened, sizeof shortened, "%s", name);
    record_name_free(&stream->name);
    stream->name = record_name_make(shortened);
}

/* ---- What the input gives ---- */

/* G.711's codes, less their sign, are in the order of loudness, so only the loudest is decoded. */
static int peak_of_g711(const uint8_t *codes, size_t count, td_encoding encoding)
{
    const uint8_t inverted = encoding == TD_ULAW ? 0x7f : 0x55;
    uint8_t loudest = 0;
    for (size_t i = 0; i < count; i++)
        loudest = MAX(loudest, (uint8_t)((codes[i] ^ inverted) & 0x7f));
    int16_t sample;
    td_convert(&sample, TD_S16, &(uint8_t){loudest ^ inverted}, encoding, 1);
    return abs(sample);
}

static int peak_of(const media *audio)
{
    enum { BLOCK = 1024 };
    if (audio->encoding == TD_ULAW || audio->encoding == TD_ALAW)
        return peak_of_g711(audio->frames, audio->count, audio->encoding);
    int peak = 0;
    for (size_t done = 0, size; (size = MIN(audio->count - done, BLOCK)); done += size) {
        int16_t block[BLOCK];
        td_convert(block, TD_S16,
                   (const char *)audio->frames + done * td_encoding_bytes(audio->encoding),
                   audio->encoding, size);
        for (size_t i = 0; i < size; i++)
            peak = MAX(peak, abs(block[i]));
    }
    return peak;
}

void stream_take(gw_stream *stream, const media *item)
{
    gw_channel *channel = stream->channel;
    if (item->kind == MEDIA_AUDIO && channel->host->watched) {
        const int peak = peak_of(item);
        channel->peak = MAX(channel->peak, peak);
    }
    pipeline_take(stream->line, item);
    set_alarm(stream);
}

static void take_from_receiver(void *stream, const media *item)
{
    stream_take(stream, item);
}

media_sink stream_sink(gw_stream *stream)
{
    return (media_sink){take_from_receiver, stream};
}

void stream_feed(gw_stream *stream, const void *samples, size_t count, td_encoding encoding)
{
    if (stream->channel->config->input->has_squelch)
        stream_take(stream, &(media){.kind = MEDIA_OPEN});
    stream_take(stream, &(media){.kind = MEDIA_AUDIO, count, samples, encoding});
}

void stream_lose(gw_stream *stream, size_t count)
{
    stream_take(stream, &(media){.kind = MEDIA_LOSS, count});
}

void stream_end_over(gw_stream *stream)
{
    stream_take(stream, &(media){.kind = MEDIA_CLOSE});
}

void stream_succeed(gw_stream *old, gw_stream *next)
{
    pipeline_succeed(old->line, next->line);
}

relay_voice *stream_voice(const gw_stream *stream)
{
    return stream->voice;
}
