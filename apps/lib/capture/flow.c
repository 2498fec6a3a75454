#include "apps/lib/capture/flow.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/base/prefetch.h"
#include "apps/lib/base/report.h"

_Static_assert((int)CAPTURE_RATE_HZ == (int)RTP_RATE_HZ, "the receiver's rate is the capture's");

enum {
    QUIET_MS = 1000,
    MAX_SEQUENCE_STEP = 100,
    SURE_STEPS = 2,
    /* Fewer packets in the middle of a stream are strays. */
    MIN_UNHEARD_PACKETS = 3,
    PACKETS_TO_KNOW_A_CODEC = 8,
};

typedef struct held_packet {
    struct held_packet *next;
    uint64_t time_us;
    size_t size;
    uint8_t bytes[];
} held_packet;

typedef struct player {
    transcoder transcoder;
    rtp_receiver receiver;
    uint64_t origin; /* the capture's time at the pipeline's time 0 */
    struct {
        uint8_t type;
        uint32_t timestamp;
        uint64_t time_us;
        double ms;
    } jitter;
} player;

rtp_flow *flow_create(const flow_key *key, const datagram *first, const capture_config *config)
{
    rtp_flow *flow = must(calloc(1, sizeof *flow));
    flow->entry.key = *key;
    flow->sender.key = (flow_key){.from = first->from, .to = first->to};
    flow->first_us = first->time_us;
    flow->now_ms = first->time_us / 1000;
    flow->config = config;
    flow->stream = (capture_stream){.from = first->from,
                                    .to = first->to,
                                    .ssrc = key->ssrc,
                                    .is_sip_info = first->is_sip_info,
                                    .start = flow->now_ms * CAPTURE_RATE_HZ / 1000};
    return flow;
}

static held_packet *take_held(rtp_flow *flow)
{
    held_packet *first = flow->held;
    if (first) {
        flow->held = first->next;
        flow->held_bytes -= first->size;
    }
    return first;
}

void flow_drop_held(rtp_flow *flow)
{
    while (flow->held)
        free(take_held(flow));
}

void flow_destroy(rtp_flow *flow)
{
    flow_drop_held(flow);
    pipeline_destroy(flow->pipeline);
    free(flow);
}

/* ---- From the receiver to the pipeline, and from there to the caller ---- */

static rtp_content read_packet(void *context, rtp_packet *packet, int16_t *room, media *audio)
{
    rtp_flow *flow = context;
    return transcode(&flow->player->transcoder, &flow->survey, packet, room, audio);
}

/* Where the timestamps begin anew the pipeline goes straight on, but the capture's time has passed.
 */
static void set_origin(rtp_flow *flow)
{
    const uint64_t now = flow->now_ms * CAPTURE_RATE_HZ / 1000;
    flow->player->origin = MAX(flow->player->origin, now - MIN(now, pipeline_time(flow->pipeline)));
}

static void take_media(void *context, const media *item)
{
    rtp_flow *flow = context;
    const capture_config *config = flow->config;
    if (config->on_media)
        config->on_media(config->context, &flow->stream, item,
                         flow->player->origin + pipeline_time(flow->pipeline));
    pipeline_take(flow->pipeline, item);
    if (item->kind == MEDIA_JUMP || item->kind == MEDIA_BREAK)
        set_origin(flow);
}

static void take_event(void *context, const pipeline_event *event)
{
    rtp_flow *flow = context;
    const uint64_t origin = flow->player->origin;
    pipeline_event placed = *event;
    td_event key;
    routed_call call;
    if (event->key) {
        key = *event->key;
        key.channel = flow->stream.channel;
        key.start += origin;
        key.time += origin;
        placed.key = &key;
        flow->stream.keys += event->type == PIPELINE_KEY && key.type == TD_KEY_DOWN;
    } else if (event->call) {
        call = *event->call;
        call.decision.channel = flow->stream.channel;
        call.decision.start += origin;
        call.decision.time += origin;
        placed.call = &call;
    }
    flow->config->on_event(flow->config->context, &flow->stream, &placed);
}

bool flow_prepare(rtp_flow *flow, td_error *error)
{
    pipeline_config config = flow->config->hearing;
    config.rate_hz = CAPTURE_RATE_HZ;
    config.channels = 1;
    config.now_ms = &flow->now_ms;
    config.quiet_ms = QUIET_MS;
    config.timestamped = true;
    config.on_event = take_event;
    config.context = flow;
    return flow->pipeline || (flow->pipeline = pipeline_create(&config, error));
}

/* ---- Playing ---- */

/* Each step is taken at its own time, as the gateway's timers would take it. */
void flow_advance(rtp_flow *flow, uint64_t time_us)
{
    rtp_receiver *receiver = &flow->player->receiver;
    for (;;) {
        const uint64_t reorder_ms = reorder_due_ms(&receiver->order.queue);
        const uint64_t due_ms = MIN(reorder_ms, pipeline_due_ms(flow->pipeline));
        if (due_ms > time_us / 1000)
            return;
        flow->now_ms = MAX(flow->now_ms, due_ms);
        rtp_receiver_expire(receiver, flow->now_ms);
        pipeline_tick(flow->pipeline);
    }
}

void flow_prefetch(const rtp_flow *flow, int step)
{
    if (step == 0) {
        prefetch_bytes(flow, sizeof *flow);
        return;
    }
    pipeline_prefetch(flow->pipeline, step - 1);
    if (step == 1)
        prefetch_bytes(flow->player, sizeof *flow->player);
    else
        __builtin_prefetch(flow->player->transcoder.decoder);
}

/* RFC 3550, 6.4.1. An event's packets share a timestamp, and a marked one may start a new clock. */
static void measure_jitter(rtp_flow *flow, const rtp_packet *packet, uint64_t time_us)
{
    player *self = flow->player;
    const int32_t ticks = (int32_t)(packet->timestamp - self->jitter.timestamp);
    if (packet->size < MIN_AUDIO_BYTES || !ticks)
        return;
    if (packet->type == self->jitter.type && !packet->marker && self->jitter.time_us) {
        const double apart_ms = (double)(time_us - self->jitter.time_us) / 1000 -
                                1000.0 * ticks / self->transcoder.clock_hz;
        self->jitter.ms += (fabs(apart_ms) - self->jitter.ms) / 16;
        flow->stream.jitter_ms = MAX(flow->stream.jitter_ms, self->jitter.ms);
    }
    self->jitter.type = packet->type;
    self->jitter.timestamp = packet->timestamp;
    self->jitter.time_us = time_us;
}

static void play(rtp_flow *flow, const rtp_packet *packet, const uint8_t *bytes, size_t size,
                 uint64_t time_us)
{
    flow_advance(flow, time_us);
    flow->now_ms = time_us / 1000;
    flow->stream.late +=
        !rtp_receiver_take(&flow->player->receiver, packet, bytes, size, flow->now_ms);
    measure_jitter(flow, packet, time_us);
}

void flow_play(rtp_flow *flow)
{
    player *self = flow->player = must(calloc(1, sizeof *self));
    self->transcoder = (transcoder){survey_clock_hz(&flow->survey), .unheard = &flow->unheard};
    rtp_receiver_init(&self->receiver, (media_sink){take_media, flow}, 0, REORDER_DEFAULT_MS);
    self->receiver.read = read_packet;
    flow->now_ms = flow->held->time_us / 1000;
    pipeline_take(flow->pipeline,
                  &(media){.kind = MEDIA_JUMP}); /* one that was kept counts its pause */
    set_origin(flow);
    for (held_packet *held; (held = take_held(flow)); free(held)) {
        rtp_packet packet;
        if (rtp_parse(&packet, held->bytes, held->size))
            play(flow, &packet, held->bytes, held->size, held->time_us);
    }
}

void flow_stop(rtp_flow *flow)
{
    player *self = flow->player;
    rtp_receiver_expire(&self->receiver, UINT64_MAX);
    pipeline_finish(flow->pipeline);
    if (!pipeline_mode(flow->pipeline)) { /* a plan's mode is the caller's, who may come back */
        pipeline_destroy(flow->pipeline);
        flow->pipeline = NULL;
    }
    flow->stream.lost += self->receiver.order.queue.lost;
    transcoder_free(&self->transcoder);
    free(self);
    flow->player = NULL;
}

/* ---- Arrival ---- */

static void hold(rtp_flow *flow, const datagram *carrier)
{
    held_packet *packet = must(malloc(sizeof *packet + carrier->size));
    *packet = (held_packet){.time_us = carrier->time_us, .size = carrier->size};
    memcpy(packet->bytes, carrier->bytes, carrier->size);
    *(flow->held ? &flow->last_held->next : &flow->held) = packet;
    flow->last_held = packet;
    flow->held_bytes += packet->size;
}

void flow_take(rtp_flow *flow, const rtp_packet *packet, const datagram *carrier, recent_table *sdp)
{
    const uint16_t step = packet->sequence - flow->survey.last.sequence;
    flow->in_sequence += flow->stream.packets++ && step && step <= MAX_SEQUENCE_STEP;
    survey_take(&flow->survey, packet, carrier, sdp);
    if (flow->player)
        play(flow, packet, carrier->bytes, carrier->size, carrier->time_us);
    else
        hold(flow, carrier);
}

bool flow_is_rtp(const rtp_flow *flow)
{
    const rtp_codec *first = flow->survey.types[0].format.codec;
    const bool is_bare_event = first && first->kind == CODEC_EVENTS &&
                               flow->held->size == RTP_HEADER_BYTES + RTP_EVENT_BYTES;
    return flow->in_sequence >= SURE_STEPS || is_bare_event;
}

bool flow_shows_video(const rtp_flow *flow)
{
    const rtp_codec *first = flow->survey.types[0].format.codec;
    return first && first->kind == CODEC_VIDEO;
}

/* ---- What could not be heard ---- */

static void name_codec(const payload_format *format, char *text, size_t size)
{
    if (format->codec)
        snprintf(text, size, "%s", format->name);
    else
        snprintf(text, size, "payload type %u", format->type);
}

void flow_conclude(rtp_flow *flow)
{
    capture_stream *stream = &flow->stream;
    const payload_survey *survey = &flow->survey;
    char *why = stream->unheard, name[sizeof stream->codec];
    if (flow->unheard.unknown > PACKETS_TO_KNOW_A_CODEC)
        snprintf(why, sizeof stream->unheard, "is in part in a codec that no SDP names");
    for (const surveyed_type *known = survey->types; known < survey->types + survey->count;
         known++) {
        const rtp_codec *codec = known->format.codec;
        if (!known->packets || (codec && codec->kind != CODEC_UNKNOWN && !codec_is_heard(codec)))
            continue;
        name_codec(&known->format, name, sizeof name);
        if (codec || !*stream->codec)
            strcpy(stream->codec, name);
        if ((known->packets >= MIN_UNHEARD_PACKETS || known == survey->types) &&
            !(codec && codec_is_heard(codec)))
            snprintf(why, sizeof stream->unheard,
                     codec ? "is in %s, which cannot be decoded"
                           : "is in %s, which no SDP names: it is encrypted, or in a rare codec",
                     name);
    }
    if (flow->unheard.lacks_ffmpeg)
        snprintf(why, sizeof stream->unheard, "is in %s, which needs FFmpeg (Debian: ffmpeg)",
                 flow->unheard.lacks_ffmpeg);
    if (survey->was_cut)
        snprintf(why, sizeof stream->unheard, "was cut off by the capture's snap length");
    if (flow->unheard.encrypted >= MIN_UNHEARD_PACKETS)
        snprintf(why, sizeof stream->unheard, "is encrypted (SRTP)");
}
