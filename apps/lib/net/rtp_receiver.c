#include <tonedial/base.h>

#include "apps/lib/net/receiver.h"

enum {
    /* A timestamp that leaps further belongs to another clock, and tells of no pause. */
    MAX_PAUSE_SAMPLES = 60 * RTP_RATE_HZ,
    /* Senders repeat an event at least every 50 ms (RFC 4733, 2.5.1.2): its end has been lost. */
    EVENT_TIMEOUT_MS = 500,
    /* Of more events than are remembered, a repeat of the packet would count again. */
    MAX_PACKED_BYTES = RECEIVER_KNOWN_EVENTS * RTP_EVENT_BYTES,
};

/* How far a timestamp lies ahead of the stream; 0 if it is behind, or of another clock. */
static uint32_t pause_before(const rtp_receiver *receiver, uint32_t timestamp)
{
    const uint32_t ahead = timestamp - receiver->present;
    return ahead <= MAX_PAUSE_SAMPLES ? ahead : 0;
}

static void take_audio(rtp_receiver *receiver, const rtp_packet *packet)
{
    int16_t samples[RTP_MAX_PAYLOAD_BYTES];
    td_convert(samples, TD_S16, packet->payload, packet->type == RTP_PCMA ? TD_ALAW : TD_ULAW,
               packet->size);
    receiver_pass_audio(&receiver->sink, &receiver->concealer,
                        pause_before(receiver, packet->timestamp), receiver->lost, samples,
                        packet->size);
    receiver->present = packet->timestamp + (uint32_t)packet->size;
    receiver->lost = 0;
}

static void end_event(rtp_receiver *receiver)
{
    if (receiver->event.key)
        receiver->sink.release(receiver->sink.context,
                               receiver->event.before + receiver->event.duration);
    receiver->event.key = 0;
}

/* All packets of one event bear one timestamp. False if this one has been seen before. */
static bool learn(rtp_receiver *receiver, uint32_t timestamp)
{
    for (size_t i = 0; i < receiver->known_count && i < RECEIVER_KNOWN_EVENTS; i++)
        if (receiver->known[i] == timestamp)
            return false;
    receiver->known[receiver->known_count++ % RECEIVER_KNOWN_EVENTS] = timestamp;
    return true;
}

static void begin_event(rtp_receiver *receiver, const rtp_packet *packet, const rtp_event *event)
{
    const uint32_t since = packet->timestamp - receiver->event.timestamp;
    receiver->event.timestamp = packet->timestamp;
    /* A key held for longer than a duration can count goes on in a new segment (2.5.1.3). */
    if (event->key == receiver->event.key && !packet->marker && since > UINT16_MAX / 2 &&
        since <= UINT16_MAX + 1 && receiver->event.duration > UINT16_MAX / 2) {
        receiver->event.before += since;
        receiver->event.duration = 0;
        return;
    }
    end_event(receiver);
    const uint32_t pause = pause_before(receiver, packet->timestamp);
    uint32_t age = receiver->present - packet->timestamp;
    if (age > MAX_PAUSE_SAMPLES) { /* the event is ahead of the stream */
        conceal_remember(&receiver->concealer, NULL, pause);
        receiver->sink.skip(receiver->sink.context, pause);
        receiver->present = packet->timestamp;
        age = 0;
    }
    receiver->event.key = event->key;
    receiver->event.before = receiver->event.duration = 0;
    receiver->sink.press(receiver->sink.context, event->key, age, (float)event->level_dbm0);
}

static void take_key(rtp_receiver *receiver, const rtp_packet *packet, const rtp_event *event)
{
    if (learn(receiver, packet->timestamp))
        begin_event(receiver, packet, event);
    if (packet->timestamp != receiver->event.timestamp)
        return;
    receiver->event.heard_ms = receiver->now_ms;
    if (event->duration > receiver->event.duration)
        receiver->event.duration = event->duration;
    if (event->end)
        end_event(receiver);
}

/* Events that follow each other with no pause may share a packet (2.5.1.5). Some senders pad a lone
 * event with zeros instead, which last no time. */
static void take_events(rtp_receiver *receiver, const rtp_packet *packet)
{
    rtp_packet rest = *packet;
    for (rtp_event event; rtp_parse_event(&event, &rest); rest.timestamp += event.duration) {
        const bool first = rest.payload == packet->payload;
        if (event.key && (first || event.duration))
            take_key(receiver, &rest, &event);
        if (!event.end || packet->size - rest.size >= MAX_PACKED_BYTES - RTP_EVENT_BYTES)
            return;
        rest.payload += RTP_EVENT_BYTES;
        rest.size -= RTP_EVENT_BYTES;
    }
}

static void take_in_order(void *context, const reorder_item *item)
{
    rtp_receiver *receiver = context;
    rtp_packet packet;
    if (!rtp_parse(&packet, item->datagram, item->size))
        return;
    if (item->fresh)
        receiver->present = packet.timestamp;
    if (item->lost)
        receiver->sink.lost(receiver->sink.context, item->lost);
    receiver->lost += item->lost;
    if (packet.type == receiver->event_type)
        take_events(receiver, &packet);
    else if ((packet.type == RTP_PCMU || packet.type == RTP_PCMA) && packet.size)
        take_audio(receiver, &packet);
}

void rtp_receiver_init(rtp_receiver *receiver, const receiver_sink *sink, uint8_t event_type,
                       unsigned wait_ms)
{
    *receiver = (rtp_receiver){
        .sink = *sink,
        .event_type = event_type,
        .order = {.deliver = take_in_order, .context = receiver, .wait_ms = wait_ms},
    };
}

bool rtp_receiver_take(rtp_receiver *receiver, const rtp_packet *packet, const uint8_t *datagram,
                       size_t size, uint64_t now_ms)
{
    gw_reorder *order = &receiver->order;
    receiver->now_ms = now_ms;
    if (reorder_restarts(order, packet->sequence)) { /* a replayed capture repeats its timestamps */
        rtp_receiver_expire(receiver, UINT64_MAX);
        receiver->known_count = 0;
    }
    const bool late = reorder_is_past(order, packet->sequence);
    if (reorder_push(order, packet->sequence, packet->marker, datagram, size, now_ms))
        return true;
    /* Late audio is of no use, but a key that we have not heard of is. */
    if (late && !order->doubting && packet->type == receiver->event_type)
        take_events(receiver, packet);
    return false;
}

void rtp_receiver_expire(rtp_receiver *receiver, uint64_t now_ms)
{
    reorder_expire(&receiver->order, now_ms);
    if (now_ms - receiver->event.heard_ms >= EVENT_TIMEOUT_MS)
        end_event(receiver);
}
