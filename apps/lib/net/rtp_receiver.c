#include "apps/lib/net/rtp_receiver.h"

enum { FIRST_DYNAMIC_TYPE = 96, USUAL_FRAME = RTP_RATE_HZ / 50 };

/* Without SDP, only the step of its timestamps tells the clock of a codec that we do not hear:
 * packets are of 20 ms, or at 48 kHz of a multiple of that. Its events share the clock. */
static void learn_clock(rtp_receiver *receiver, const rtp_packet *packet)
{
    const uint32_t step = receiver->order.audio.step;
    if (packet->type < FIRST_DYNAMIC_TYPE || !step || step % USUAL_FRAME)
        return;
    const uint32_t ticks = step / USUAL_FRAME;
    if (ticks % 6 == 0 || ticks == 2 || ticks == 4) {
        receiver->line.audio.ticks = receiver->line.events.ticks = ticks % 6 ? ticks : 6;
        receiver->events.clock_settled = true;
    }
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
    if (item->fresh && (line->audio.known || line->events.known)) {
        rtp_events_restart(&receiver->events, line);
        media_tell(&line->sink, is_event ? MEDIA_JUMP : MEDIA_BREAK, 0);
        line->audio.known = line->events.known = false;
        line->origin = line->now - line->position;
    }
    return lost;
}

static void take_through_reader(rtp_receiver *receiver, const reorder_item *item,
                                const rtp_packet *as_sent)
{
    int16_t room[RTP_MAX_PAYLOAD_BYTES];
    media audio = {.kind = MEDIA_AUDIO};
    rtp_packet packet = *as_sent;
    const rtp_content content = receiver->read(receiver->line.sink.context, &packet, room, &audio);
    const unsigned lost = note_order(receiver, item, as_sent, content != RTP_CONTENT_AUDIO);
    receiver->events.clock_settled = true;
    if (content == RTP_CONTENT_EVENTS)
        rtp_events_take(&receiver->events, &receiver->line, &packet, lost);
    else if (content == RTP_CONTENT_AUDIO)
        take_audio(receiver, &packet, &audio);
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
    const unsigned lost = note_order(receiver, item, &packet, packet.type == receiver->event_type);
    if (packet.type == receiver->event_type) {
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
