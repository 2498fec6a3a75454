#include "apps/lib/net/rtp_receiver.h"

static void learn_clock(rtp_receiver *receiver, const rtp_packet *packet)
{
    rtp_timeline *line = &receiver->line;
    const unsigned ticks =
        rtp_rate_learn(&receiver->rate, packet, receiver->order.audio.step, line->now);
    if (!ticks || ticks == line->audio.ticks)
        return;
    line->audio.ticks = line->events.ticks = ticks;
    receiver->events.clock_settled = true;
}

/* Keep-alives (RFC 6263), and events under a payload type that we were not told, have timestamps
 * that say nothing of the audio. Another codec shows by two packets in a row that move on. */
static bool is_aside(const rtp_receiver *receiver, const rtp_packet *packet)
{
    const rtp_latest *audio = &receiver->order.audio, *last = &receiver->aside;
    if (!packet->size)
        return true;
    if (packet->type == RTP_PCMU || packet->type == RTP_PCMA || packet->type == RTP_COMFORT_NOISE ||
        (audio->known ? packet->type == audio->type : packet->size > RTP_EVENT_BYTES))
        return false;
    return !last->known || last->type != packet->type || last->timestamp == packet->timestamp ||
           packet->size == RTP_EVENT_BYTES;
}

static void take_audio(rtp_receiver *receiver, const rtp_packet *packet, const media *audio)
{
    rtp_events_pass_audio(&receiver->events, &receiver->line, packet);
    rtp_timeline_take(&receiver->line, packet, audio);
}

static unsigned note_order(rtp_receiver *receiver, const reorder_item *item,
                           const rtp_packet *packet, bool is_event)
{
    rtp_timeline *line = &receiver->line;
    const unsigned lost = rtp_order_passed(&receiver->order, item, packet, is_event);
    line->lost += lost;
    line->dropped += item->dropped;
    if (item->fresh && (line->audio.known || line->events.known)) {
        rtp_events_restart(&receiver->events, line);
        media_tell(&line->sink, is_event ? MEDIA_JUMP : MEDIA_BREAK, 0);
        line->audio.known = line->events.known = false;
        line->origin = line->now - line->position;
    }
    return lost;
}

static void take_through_reader(rtp_receiver *receiver, const reorder_item *item,
                                rtp_packet *packet)
{
    int16_t room[RTP_MAX_PAYLOAD_BYTES];
    media audio = {.kind = MEDIA_AUDIO};
    const uint32_t sent_at = packet->timestamp;
    const rtp_content content =
        packet->size ? receiver->read(receiver->line.sink.context, packet, room, &audio)
                     : RTP_CONTENT_NOTHING;
    const uint32_t at_8k = packet->timestamp;
    packet->timestamp = sent_at; /* order goes by the sender's own clock */
    const unsigned lost = note_order(receiver, item, packet, content != RTP_CONTENT_AUDIO);
    packet->timestamp = at_8k;
    receiver->events.clock_settled = true;
    if (content == RTP_CONTENT_EVENTS)
        rtp_events_take(&receiver->events, &receiver->line, packet, lost);
    else if (content == RTP_CONTENT_AUDIO)
        take_audio(receiver, packet, &audio);
}

static void take_in_order(void *context, const reorder_item *item)
{
    rtp_receiver *receiver = context;
    rtp_packet packet;
    if (!rtp_parse(&packet, item->datagram, item->size))
        return;
    if (receiver->read) {
        take_through_reader(receiver, item, &packet);
        return;
    }
    const bool is_event = packet.type == receiver->event_type;
    const bool aside = !is_event && is_aside(receiver, &packet);
    const unsigned lost = note_order(receiver, item, &packet, is_event || aside);
    receiver->aside = (rtp_latest){aside, packet.type, .timestamp = packet.timestamp};
    if (aside)
        return;
    if (is_event) {
        rtp_events_take(&receiver->events, &receiver->line, &packet, lost);
    } else if (packet.type == RTP_PCMU || packet.type == RTP_PCMA) {
        receiver->line.audio.ticks = 1;
        take_audio(receiver, &packet,
                   &(media){.kind = MEDIA_AUDIO,
                            packet.size,
                            packet.payload,
                            packet.type == RTP_PCMA ? TD_ALAW : TD_ULAW});
    } else {
        learn_clock(receiver, &packet);
        take_audio(receiver, &packet, &(media){.kind = MEDIA_AUDIO});
    }
}

void rtp_receiver_init(rtp_receiver *receiver, media_sink sink, uint8_t event_type,
                       unsigned wait_ms)
{
    *receiver = (rtp_receiver){
        .order.queue = {.deliver = take_in_order, .context = receiver, .wait_ms = wait_ms},
        .event_type = event_type,
    };
    rtp_timeline_init(&receiver->line, sink);
}

bool rtp_receiver_take(rtp_receiver *receiver, const rtp_packet *packet, const uint8_t *datagram,
                       size_t size, uint64_t now_ms)
{
    rtp_timeline_set_time(&receiver->line, now_ms);
    return rtp_order_push(&receiver->order, packet, datagram, size, now_ms);
}

void rtp_receiver_expire(rtp_receiver *receiver, uint64_t now_ms)
{
    reorder_expire(&receiver->order.queue, now_ms);
    if (now_ms == UINT64_MAX)
        rtp_events_restart(&receiver->events, &receiver->line);
}
