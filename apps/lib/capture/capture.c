/* Sorts a capture's datagrams into flows, and moves those from state to state. Each table has a
 * limit, so memory does not grow with the capture's length. */
#include "apps/lib/capture/capture.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/audio/formats.h"
#include "apps/lib/base/format.h"
#include "apps/lib/base/list.h"
#include "apps/lib/capture/batch.h"
#include "apps/lib/capture/file.h"
#include "apps/lib/capture/flow.h"
#include "apps/lib/capture/sdp.h"
#include "apps/lib/capture/sip_info.h"

enum {
    SWEEP_US = 100000,        /* between the looks at streams that have gone quiet */
    IDLE_US = 30 * 1000000,   /* as the gateway's idle_s */
    RESTING_US = 1000000,     /* a stream that has been quiet for this long may make room */
    MAX_WAITING = 8192,       /* flows in each state but that of playing */
    MAX_HELD_BYTES = 8 << 20, /* likewise */
    MAX_UNSURE_PACKETS = 16,
    MANY_STREAMS = 32,  /* from which on packets are taken in batches */
    BATCH_US = 1000000, /* the longest that a batch lasts */
    RTP_VERSION = 2,
    PROGRESS_DATAGRAMS = 1024,
};

typedef struct capture {
    const capture_config *config;
    byte_input *input;
    recent_table flows[FLOW_STATES], senders, sdp;
    size_t held_bytes[FLOW_STATES]; /* of the flows that are held or unsure */
    datagram_batch *batch;
    uint32_t channels;
    capture_stream *alone;
    uint64_t swept_us;
    sip_info info;
    bool has_key, has_unheard, info_is_read;
    bool failed;
    td_error *error;
} capture;

bool is_capture(byte_input *input)
{
    uint8_t start[SIGNATURE_BYTES] = {0};
    bytes_read_at(input, 0, start, sizeof start);
    input->position = 0;
    return capture_has_signature(start);
}

/* Takes the message, which is to be freed. */
static void warn(const capture *self, char *message)
{
    if (self->config->on_warning)
        self->config->on_warning(self->config->context, message);
    free(message);
}

/* ---- From state to state ---- */

static bool has_played(const rtp_flow *flow)
{
    return flow->state == FLOW_PLAYING || (flow->state == FLOW_IDLE && !flow->is_video);
}

static void forget(capture *self, rtp_flow *flow)
{
    if (has_played(flow)) {
        char name[STREAM_NAME_BYTES];
        flow_conclude(flow);
        self->has_unheard |= *flow->stream.unheard != '\0';
        if (*flow->stream.unheard)
            warn(self, format_text("%s: its audio %s", capture_stream_name(&flow->stream, name),
                                   flow->stream.unheard));
        if (self->config->on_end)
            self->config->on_end(self->config->context, &flow->stream);
    }
    self->alone = flow->stream.is_alone ? NULL : self->alone;
    if (flow->is_latest)
        recent_remove(&self->senders, &flow->sender);
    recent_remove(&self->flows[flow->state], &flow->entry);
    self->held_bytes[flow->state] -= flow->held_bytes;
    flow_destroy(flow);
}

static void move(capture *self, rtp_flow *flow, flow_state state)
{
    recent_remove(&self->flows[flow->state], &flow->entry);
    recent_add(&self->flows[state], &flow->entry);
    self->held_bytes[flow->state] -= flow->held_bytes;
    self->held_bytes[state] += flow->held_bytes;
    flow->state = state;
}

static void make_idle(capture *self, rtp_flow *flow)
{
    flow_stop(flow);
    self->has_key |= flow->stream.keys > 0;
    move(self, flow, FLOW_IDLE);
}

static bool make_room_to_play(capture *self, uint64_t time_us)
{
    if (self->flows[FLOW_PLAYING].count < CAPTURE_MAX_STREAMS)
        return true;
    for (rtp_flow *flow = recent_oldest(&self->flows[FLOW_PLAYING]);
         flow && flow->heard_us + RESTING_US <= time_us; flow = recent_next(&flow->entry))
        if (pipeline_phase(flow->pipeline) == TD_PHASE_IDLE) {
            make_idle(self, flow);
            return true;
        }
    return fail(self->error,
                "more than %d streams send at once, %.1f s into the capture; split it by address",
                CAPTURE_MAX_STREAMS, (double)time_us / 1e6);
}

static bool is_surveyed(const rtp_flow *flow, uint64_t time_us)
{
    return survey_is_done(&flow->survey) ||
           flow->first_us + survey_patience_us(&flow->survey) <= time_us;
}

static void give_channel(capture *self, capture_stream *stream)
{
    if (self->alone)
        self->alone->is_alone = false;
    stream->channel = self->channels++;
    stream->is_alone = stream->channel == 0;
    self->alone = stream->is_alone ? stream : NULL;
}

/* Ends the holding of a flow's packets. */
static void release(capture *self, rtp_flow *flow)
{
    const bool is_new = flow->state != FLOW_IDLE;
    survey_conclude(&flow->survey);
    if (is_new && flow_shows_video(flow)) {
        flow->is_video = true;
        move(self, flow, FLOW_IDLE);
        flow_drop_held(flow);
    } else if (!self->failed && make_room_to_play(self, flow->heard_us) &&
               flow_prepare(flow, self->error)) {
        if (is_new)
            give_channel(self, &flow->stream);
        move(self, flow, FLOW_PLAYING);
        flow_play(flow);
    } else {
        self->failed = true;
        forget(self, flow);
    }
}

static void sweep(capture *self, uint64_t time_us)
{
    self->swept_us = time_us;
    for (flow_state state = 0; state < FLOW_IDLE; state++) {
        const uint64_t quiet_us = state == FLOW_UNSURE ? IDLE_US : SWEEP_US;
        for (rtp_flow *flow = recent_oldest(&self->flows[state]), *next;
             flow && flow->heard_us + quiet_us <= time_us; flow = next) {
            next = recent_next(&flow->entry);
            if (state == FLOW_UNSURE)
                forget(self, flow);
            else if (state == FLOW_HELD && is_surveyed(flow, time_us))
                release(self, flow);
            else if (state == FLOW_PLAYING)
                flow_advance(flow, MIN(time_us, flow->heard_us + IDLE_US));
            if (state == FLOW_PLAYING && flow->heard_us + IDLE_US <= time_us)
                make_idle(self, flow);
        }
    }
}

static void keep_limits(capture *self)
{
    recent_table *held = &self->flows[FLOW_HELD], *unsure = &self->flows[FLOW_UNSURE];
    while (held->count > MAX_WAITING || self->held_bytes[FLOW_HELD] > MAX_HELD_BYTES)
        release(self, recent_oldest(held));
    while (unsure->count > MAX_WAITING || self->held_bytes[FLOW_UNSURE] > MAX_HELD_BYTES)
        forget(self, recent_oldest(unsure));
    while (self->flows[FLOW_IDLE].count > MAX_WAITING)
        forget(self, recent_oldest(&self->flows[FLOW_IDLE]));
}

/* ---- Packets ---- */

/* A sender of one stream that begins another may be in the middle of a number. */
static void succeed(capture *self, rtp_flow *flow, uint64_t time_us)
{
    recent_entry *found = recent_find(&self->senders, &flow->sender.key);
    rtp_flow *old = found ? (rtp_flow *)((char *)found - offsetof(rtp_flow, sender)) : NULL;
    if (old && old->state == FLOW_HELD && self->flows[FLOW_PLAYING].count < CAPTURE_MAX_STREAMS)
        release(self, old);
    if (self->failed)
        return;
    if (old && old->player) {
        flow_advance(old, time_us);
        if (pipeline_phase(old->pipeline) != TD_PHASE_IDLE && flow_prepare(flow, NULL))
            pipeline_succeed(old->pipeline, flow->pipeline);
    }
    if (old) {
        recent_remove(&self->senders, found);
        old->is_latest = false;
    }
    recent_add(&self->senders, &flow->sender);
    flow->is_latest = true;
}

/* A batch is sorted by flow, and flows take turns. So a packet is mostly of the last packet's flow,
 * or else of the one that has waited longest. NULL if it is of neither. */
static rtp_flow *guess_flow(recent_table *playing, const datagram *carrier, uint32_t ssrc)
{
    rtp_flow *flow = recent_newest(playing);
    if (!flow || flow_key_matches(&flow->entry.key, carrier, ssrc))
        return flow;
    flow = recent_oldest(playing);
    if (!flow_key_matches(&flow->entry.key, carrier, ssrc))
        return NULL;
    recent_use(playing, &flow->entry);
    const rtp_flow *coming = recent_oldest(playing);
    for (int step = FLOW_PREFETCH_STEPS; step-- && coming; coming = recent_next(&coming->entry))
        flow_prefetch(coming, step);
    return flow;
}

static rtp_flow *find_flow(capture *self, const datagram *carrier, uint32_t ssrc)
{
    rtp_flow *guess = guess_flow(&self->flows[FLOW_PLAYING], carrier, ssrc);
    if (guess)
        return guess;
    const flow_key key = flow_key_of(carrier, ssrc);
    for (flow_state state = 0; state < FLOW_STATES; state++) {
        rtp_flow *flow = recent_find(&self->flows[state], &key);
        if (flow)
            return flow;
    }
    rtp_flow *flow = flow_create(&key, carrier, self->config);
    recent_add(&self->flows[flow->state = FLOW_UNSURE], &flow->entry);
    succeed(self, flow, carrier->time_us);
    return flow;
}

static void take_rtp(capture *self, const rtp_packet *packet, const datagram *carrier)
{
    rtp_flow *flow = find_flow(self, carrier, packet->ssrc);
    flow->heard_us = carrier->time_us;
    if (flow->is_video)
        return;
    flow_take(flow, packet, carrier, &self->sdp);
    if (flow->state == FLOW_PLAYING)
        return;
    self->held_bytes[flow->state] += carrier->size;
    if (flow->state == FLOW_UNSURE && flow_is_rtp(flow))
        move(self, flow, FLOW_HELD);
    if (flow->state == FLOW_IDLE ||
        (flow->state == FLOW_HELD && is_surveyed(flow, carrier->time_us)))
        release(self, flow);
    else if (flow->state == FLOW_UNSURE && flow->stream.packets > MAX_UNSURE_PACKETS)
        forget(self, flow);
    keep_limits(self);
}

static void take_datagram(void *context, const datagram *found)
{
    capture *self = context;
    rtp_packet packet;
    if (!found->is_tcp && rtp_is_control(found->bytes, found->size))
        return;
    if (!found->is_tcp && rtp_parse(&packet, found->bytes, found->size)) {
        datagram header; /* of a cut packet, which still keeps the stream's order and time */
        if (found->is_cut) {
            header = *found;
            header.size -= packet.size;
            packet.size = 0;
        }
        take_rtp(self, &packet, found->is_cut ? &header : found);
    } else {
        sdp_take(&self->sdp, found);
        sip_info_take(&self->info, found);
    }
}

/* ---- The whole ---- */

static void catch_up(capture *self, uint64_t time_us)
{
    if (self->batch)
        batch_empty(self->batch, take_datagram, self);
    sweep(self, time_us);
}

/* A batch holds only what may be RTP. SDP comes before its streams all the same. */
static void take_or_batch(capture *self, const datagram *found)
{
    if (!self->batch && self->flows[FLOW_PLAYING].count >= MANY_STREAMS)
        self->batch = batch_create();
    if (found->time_us - self->swept_us >= (self->batch ? BATCH_US : SWEEP_US))
        catch_up(self, found->time_us);
    if (!self->batch || found->is_tcp || !found->size || found->bytes[0] >> 6 != RTP_VERSION) {
        take_datagram(self, found);
    } else if (!batch_add(self->batch, found)) {
        catch_up(self, found->time_us);
        take_datagram(self, found);
    }
}

static void show_progress(capture *self, bool live)
{
    const capture_config *config = self->config;
    const byte_input *input = self->input;
    const double done = input->is_pipe ? 0 : (double)input->position / (double)input->size;
    if (!self->failed && config->on_progress && !config->on_progress(config->context, done, live)) {
        *self->error = (td_error){0};
        self->failed = true;
    }
}

static void wait_for_more(void *context, uint64_t time_us, bool live)
{
    capture *self = context;
    if (live && time_us - self->swept_us >= SWEEP_US)
        catch_up(self, time_us);
    show_progress(self, live);
}

static int by_channel_and_start(const void *left, const void *right)
{
    const rtp_flow *a = *(void *const *)left, *b = *(void *const *)right;
    if (a->stream.channel != b->stream.channel)
        return a->stream.channel < b->stream.channel ? -1 : 1;
    return (a->first_us > b->first_us) - (a->first_us < b->first_us);
}

/* Does something to all the flows in a state, by channel, or if they have none by their start. */
static void for_each(capture *self, flow_state state, void (*action)(capture *, rtp_flow *))
{
    LIST(void *) all = {0};
    for (rtp_flow *flow = recent_oldest(&self->flows[state]); flow;
         flow = recent_next(&flow->entry))
        LIST_ADD(&all, flow);
    LIST_SORT(&all, by_channel_and_start);
    for (size_t i = 0; i < all.count; i++)
        action(self, all.item[i]);
    free(all.item);
}

static void stop_all(void *context)
{
    for_each(context, FLOW_HELD, release);
    for_each(context, FLOW_PLAYING, make_idle);
}

static void finish(capture *self)
{
    catch_up(self, self->swept_us);
    batch_destroy(self->batch);
    stop_all(self);
    /* Some phones send each key in RTP too, and nothing sure ties a message to a stream. */
    self->info_is_read = !self->has_key && !self->info.is_partial && !self->failed;
    if (self->info_is_read)
        sip_info_replay(&self->info, take_datagram, stop_all, self);
    sip_info_free(&self->info);
    for_each(self, FLOW_IDLE, forget);
    for_each(self, FLOW_UNSURE, forget);
    for (flow_state state = 0; state < FLOW_STATES; state++)
        recent_free(&self->flows[state]);
    recent_free(&self->senders);
    sdp_free(&self->sdp);
}

static bool judge(const capture *self, td_error *error)
{
    const bool has_unread = self->info.has_keys && !self->info_is_read;
    if (has_unread)
        warn(self,
             format_text("some keys were sent in SIP INFO messages, which are not read: %s",
                         self->has_key ? "RTP has keys too"
                                       : "one is split or not understood, or there are too many"));
    if (self->info.has_notify)
        warn(self, format_text("some keys were sent in SIP NOTIFY messages, which are not read"));
    if (!self->channels)
        return fail(error, "there is no RTP audio in this capture");
    return self->has_key || !(self->has_unheard || has_unread || self->info.has_notify) ||
           fail(error, "no keys were found, but not all of it could be heard");
}

bool capture_read(byte_input *input, const capture_config *config, td_error *error)
{
    detector_pool detectors = {0};
    capture_config pooled = *config;
    pooled.hearing.pool = &detectors;
    capture self = {.config = &pooled, .input = input, .error = error};
    capture_file *file = capture_file_open(input, wait_for_more, &self, error);
    if (!file)
        return false;
    for (flow_state state = 0; state < FLOW_STATES; state++)
        recent_init(&self.flows[state]);
    recent_init(&self.senders);
    recent_init(&self.sdp);
    datagram found;
    for (size_t count = 1; !self.failed && capture_file_read(file, &found); count++) {
        take_or_batch(&self, &found);
        if (count % PROGRESS_DATAGRAMS == 0)
            show_progress(&self, false);
    }
    finish(&self);
    if (capture_file_damage(file))
        warn(&self, format_text("the capture is damaged or cut short (%s); reading what is there",
                                capture_file_damage(file)));
    capture_file_close(file);
    return !self.failed && bytes_check(input, error) && judge(&self, error);
}
