#include <string.h>

#include "apps/lib/net/receiver.h"

static void end_over(usrp_receiver *receiver)
{
    if (receiver->keyed)
        receiver->sink.end_over(receiver->sink.context);
    receiver->keyed = false;
}

static void take_in_order(void *context, const reorder_item *item)
{
    usrp_receiver *receiver = context;
    const usrp_packet packet = usrp_parse(item->datagram, item->size);
    const unsigned lost = receiver->keyed ? item->lost : 0;
    if (lost)
        receiver->sink.lost(receiver->sink.context, lost);
    if (packet.voice) {
        int16_t samples[USRP_FRAME_SAMPLES];
        memcpy(samples, packet.voice, sizeof samples);
        receiver_pass_audio(&receiver->sink, &receiver->concealer, lost * USRP_FRAME_SAMPLES, true,
                            samples, USRP_FRAME_SAMPLES);
        receiver->keyed |= packet.kind == USRP_VOICE;
        receiver->voice_ms = receiver->now_ms;
    }
    if (packet.kind == USRP_END)
        end_over(receiver);
}

void usrp_receiver_init(usrp_receiver *receiver, const receiver_sink *sink, unsigned wait_ms,
                        unsigned hang_ms)
{
    *receiver = (usrp_receiver){
        .sink = *sink,
        .hang_ms = hang_ms,
        .order = {.deliver = take_in_order, .context = receiver, .wait_ms = wait_ms},
    };
}

bool usrp_receiver_take(usrp_receiver *receiver, const usrp_packet *packet, const uint8_t *datagram,
                        size_t size, uint64_t now_ms)
{
    receiver->now_ms = now_ms;
    /* Senders count on through their overs, or count each from 0, or leave the number at 0. */
    const bool unnumbered = !packet->sequence && !receiver->sequence;
    const bool new_over =
        !receiver->keyed && !receiver->order.count &&
        (packet->sequence <= 1 || !reorder_is_past(&receiver->order, (uint16_t)packet->sequence));
    if (unnumbered || (packet->kind == USRP_END && !packet->sequence) || new_over)
        reorder_reset(&receiver->order);
    receiver->sequence = packet->sequence;
    return reorder_push(&receiver->order, (uint16_t)packet->sequence, true, datagram, size, now_ms);
}

void usrp_receiver_expire(usrp_receiver *receiver, uint64_t now_ms)
{
    reorder_expire(&receiver->order, now_ms);
    if (!receiver->order.count && now_ms - receiver->voice_ms >= receiver->hang_ms)
        end_over(receiver);
}
