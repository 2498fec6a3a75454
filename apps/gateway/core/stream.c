/* One voice on its way: audio to keys, keys to decisions, and the muted audio to the relay. */
#include <math.h>
#include <stdlib.h>
#include <tonedial/collector.h>
#include <tonedial/detector.h>

#include "apps/lib/dialling/dialling.h"
#include "core/channel.h"
#include "core/memory.h"
#include "core/presses.h"

enum { BLOCK_SAMPLES = 1024, MAX_NAME_BYTES = 256 };

struct gw_stream {
    LIST_ENTRY(gw_stream) link;
    gw_channel *channel;
    json_t *name;
    void *owner;
    uint32_t rate_hz;
    td_detector *detector;
    gw_presses presses;
    td_event signalled;      /* the last key that the source signalled */
    td_collector *collector; /* NULL without a plan */
    relay_voice *voice;      /* NULL without a relay */
    uint64_t heard_ms;
    uint64_t made_up; /* samples of silence since then */
    bool squelched, in_a_key;
};

static gw_record publish(gw_stream *stream, gw_record_type type, json_t *fields)
{
    json_object_set(fields, "stream", stream->name);
    return channel_publish(stream->channel, type, fields);
}

/* The decision as the directory, if there is one, turns it. */
static json_t *route(gw_stream *stream, const td_decision *dialled)
{
    gw_channel *channel = stream->channel;
    routed_call call = {.decision = *dialled};
    if (channel->exchange.dir)
        router_route(&channel->exchange, dialled, &call);
    channel_count(channel, COUNT_DECISIONS, 1);
    channel_count(channel, COUNT_ROUTED, call.decision.outcome == TD_ROUTED);
    json_t *fields = decision_json(&call.decision, stream->rate_hz);
    if (!channel->exchange.dir)
        return fields;
    call_add_json(&call, false, fields);
    td_error error;
    if (!directory_check(channel->exchange.dir, &error))
        channel_say(channel, "%s: %s", channel->config->directory, error.message);
    return fields;
}

static void take_decision(void *context, const td_decision *decision)
{
    gw_stream *stream = context;
    gw_channel *channel = stream->channel;
    relay_number_ended(stream->voice, decision->time);
    gw_record record = publish(stream, RECORD_DECISION, route(stream, decision));
    if (channel->config->input->on_decision)
        channel->config->input->on_decision(channel->input, stream->owner, &record);
    record_free(&record);
}

static void take_key(void *context, const td_event *event, bool signalled)
{
    gw_stream *stream = context;
    const bool down = event->type == TD_KEY_DOWN;
    json_t *fields = json_event(event, stream->rate_hz, NULL);
    json_object_set_new(fields, "signalled", json_boolean(signalled));
    channel_count(stream->channel, COUNT_KEYS, down);
    /* A timer that ran out before this key is told of before it. */
    if (stream->collector && down)
        td_collector_advance(stream->collector, event->start);
    gw_record record = publish(stream, down ? RECORD_KEY_DOWN : RECORD_KEY, fields);
    record_free(&record);
    if (!stream->collector)
        return;
    td_collector_event(stream->collector, event);
    /* A number that is cleared, and a key for the called side, get no decision. */
    const td_phase phase = td_collector_phase(stream->collector);
    if (!down && (phase == TD_PHASE_IDLE || phase == TD_PHASE_PASSING))
        relay_number_ended(stream->voice, event->time);
}

static void take_event(void *context, const td_event *event)
{
    gw_stream *stream = context;
    if (event->type == TD_KEY_DOWN || event->type == TD_KEY_UP) {
        stream->in_a_key = event->type == TD_KEY_DOWN;
        relay_key(stream->voice, event);
        presses_take(&stream->presses, event, false);
    } else if (event->type == TD_NEAR_MISS) {
        channel_count(stream->channel, COUNT_NEAR_MISSES, 1);
        gw_record record =
            publish(stream, RECORD_NEAR_MISS, json_event(event, stream->rate_hz, NULL));
        record_free(&record);
    }
}

static bool make_engine(gw_stream *stream, td_error *error)
{
    const channel_config *config = stream->channel->config;
    td_detector_config hearing;
    td_detector_config_init(&hearing, sizeof hearing);
    hearing.sample_rate_hz = stream->rate_hz;
    hearing.near_misses = config->near_misses;
    hearing.profile = &config->profile;
    hearing.on_event = take_event;
    hearing.context = stream;
    td_collector_config dialling;
    td_collector_config_init(&dialling, sizeof dialling);
    dialling.sample_rate_hz = stream->rate_hz;
    dialling.plan = config->plan;
    dialling.on_decision = take_decision;
    dialling.context = stream;
    dialling.adviser = stream->channel->exchange.dir ? router_advise : NULL;
    dialling.adviser_context = &stream->channel->exchange;
    gw_relay *relay = stream->channel->relay;
    return td_detector_create(&stream->detector, &hearing, error) == TD_OK &&
           (!config->plan || td_collector_create(&stream->collector, &dialling, error) == TD_OK) &&
           (!relay || (stream->voice = relay_add_voice(relay, stream->rate_hz, error)));
}

static void free_stream(gw_stream *stream)
{
    relay_remove_voice(stream->voice);
    td_collector_destroy(stream->collector);
    td_detector_destroy(stream->detector);
    json_decref(stream->name);
    free(stream);
}

gw_stream *stream_open(gw_channel *channel, const char *name, uint32_t rate_hz, void *owner)
{
    if (channel->facts.streams >= channel->config->max_streams) {
        if (!channel->full)
            channel_say(channel, "a stream is refused, as max_streams is %u",
                        channel->facts.streams);
        channel->full = true;
        channel_count(channel, COUNT_REFUSED_STREAMS, 1);
        return NULL;
    }
    gw_stream *stream = must_alloc(sizeof *stream);
    *stream = (gw_stream){.channel = channel,
                          .owner = owner,
                          .rate_hz = rate_hz,
                          .presses = {.deliver = take_key, .context = stream, .rate_hz = rate_hz},
                          .heard_ms = channel->now_ms};
    td_error error;
    if (!make_engine(stream, &error)) {
        channel_fail(channel, "%s", error.message);
        free_stream(stream);
        return NULL;
    }
    stream_rename(stream, name);
    LIST_INSERT_HEAD(&channel->streams, stream, link);
    channel->facts.streams++;
    return stream;
}

void stream_close(gw_stream *stream)
{
    gw_channel *channel = stream->channel;
    td_detector_flush(stream->detector, 0);
    if (stream->signalled.type == TD_KEY_DOWN)
        stream_release(stream, td_detector_time(stream->detector, 0) - stream->signalled.start);
    if (stream->collector)
        td_collector_flush(stream->collector);
    relay_flush(stream->voice);
    LIST_REMOVE(stream, link);
    if (--channel->facts.streams <= channel->config->max_streams / 2)
        channel->full = false;
    free_stream(stream);
}

void stream_rename(gw_stream *stream, const char *name)
{
    char shortened[MAX_NAME_BYTES + 1];
    snprintf(shortened, sizeof shortened, "%s", name);
    json_decref(stream->name);
    stream->name = json_text(shortened);
}

/* NULL stands for silence. The relay overwrites the samples. */
static void hear(gw_stream *stream, int16_t *samples, size_t count)
{
    td_detector_feed(stream->detector, 0, samples, count, TD_S16);
    if (stream->collector)
        td_collector_advance(stream->collector, td_detector_settled(stream->detector, 0));
    relay_audio(stream->voice, samples, count);
}

static int peak_of(const int16_t *samples, size_t count, int peak)
{
    for (size_t i = 0; i < count; i++)
        peak = abs(samples[i]) > peak ? abs(samples[i]) : peak;
    return peak;
}

void stream_feed(gw_stream *stream, const void *samples, size_t count, td_encoding encoding)
{
    gw_channel *channel = stream->channel;
    if (stream->squelched && stream->collector)
        td_collector_squelch(stream->collector, true, td_detector_time(stream->detector, 0));
    stream->squelched = false;
    stream->heard_ms = channel->now_ms;
    stream->made_up = 0;
    for (size_t done = 0; done < count; done += BLOCK_SAMPLES) {
        int16_t block[BLOCK_SAMPLES];
        const size_t size = count - done < BLOCK_SAMPLES ? count - done : BLOCK_SAMPLES;
        td_convert(block, TD_S16, (const char *)samples + done * td_encoding_bytes(encoding),
                   encoding, size);
        channel->peak = peak_of(block, size, channel->peak);
        hear(stream, block, size);
    }
}

void stream_skip(gw_stream *stream, size_t count)
{
    if (count > stream->made_up)
        hear(stream, NULL, count - stream->made_up);
    stream->heard_ms = stream->channel->now_ms;
    stream->made_up = 0;
}

void streams_tick(gw_channel *channel)
{
    for (gw_stream *stream = LIST_FIRST(&channel->streams); stream;
         stream = LIST_NEXT(stream, link)) {
        const uint64_t quiet_ms = channel->now_ms - stream->heard_ms;
        const uint64_t due = quiet_ms * stream->rate_hz / 1000;
        const unsigned patience_ms = stream->in_a_key ? channel->config->input->patience_ms : 0;
        if (quiet_ms >= channel->config->quiet_ms && quiet_ms >= patience_ms) {
            hear(stream, NULL, due - stream->made_up);
            stream->made_up = due;
        }
    }
}

void stream_end_over(gw_stream *stream)
{
    if (stream->squelched)
        return;
    stream->squelched = true;
    td_detector_flush(stream->detector, 0);
    if (stream->collector)
        td_collector_squelch(stream->collector, false, td_detector_time(stream->detector, 0));
    relay_flush(stream->voice);
}

void stream_press(gw_stream *stream, char key, uint32_t age, float level_dbm0)
{
    const uint64_t now = td_detector_time(stream->detector, 0), start = now > age ? now - age : 0;
    td_event *event = &stream->signalled;
    *event = (td_event){sizeof *event,   TD_KEY_DOWN,           .key = key,
                        .start = start,  .length = now - start, .time = now,
                        .low_dbm0 = NAN, .high_dbm0 = NAN,      .level_dbm0 = level_dbm0,
                        .low_hz = NAN,   .high_hz = NAN,        .twist_db = NAN,
                        .snr_db = NAN};
    presses_take(&stream->presses, event, true);
}

void stream_release(gw_stream *stream, uint32_t length)
{
    td_event *event = &stream->signalled;
    const uint64_t now = td_detector_time(stream->detector, 0);
    event->type = TD_KEY_UP;
    event->length = length;
    event->time = now > event->start + length ? now : event->start + length;
    presses_take(&stream->presses, event, true);
}
