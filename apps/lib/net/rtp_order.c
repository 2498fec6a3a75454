#include "apps/lib/net/rtp_order.h"

#include <stdlib.h>

enum { LATEST_REPEAT = 500 }; /* packets, or 10 s: after that, the old series is over */

/* Of a packet of audio: how many packets its timestamp puts it ahead of the one that is due. */
static int lead_by_timestamp(const rtp_order *order, const rtp_packet *packet)
{
    const int64_t since = (int32_t)(packet->timestamp - order->audio.timestamp);
    const int64_t lead = order->audio.step ? since / order->audio.step - 1 : 0;
    return llabs(lead) < REORDER_MAX_DROPOUT ? (int)lead : REORDER_MAX_DROPOUT;
}

static bool is_of_old_series(const rtp_order *order, const rtp_packet *packet)
{
    if (order->shift == order->old_shift ||
        (int32_t)(packet->timestamp - order->first_timestamp) >= 0)
        return false;
    const int lead = lead_by_timestamp(order, packet);
    return abs(reorder_lead(&order->queue, packet->sequence + order->old_shift) - lead) <
           abs(reorder_lead(&order->queue, packet->sequence + order->shift) - lead);
}

static bool is_newer(const rtp_latest *latest, const rtp_packet *packet)
{
    return latest->known && latest->type == packet->type &&
           (int32_t)(packet->timestamp - latest->timestamp) > 0;
}

/* Leaves room for the audio that the timestamp says is still on its way. */
static void shift_series(rtp_order *order, const rtp_packet *packet, bool is_audio)
{
    int lead = is_audio ? lead_by_timestamp(order, packet) : 0;
    if (lead < 0 || !is_audio || (packet->marker && lead > REORDER_SLOTS)) {
        reorder_expire(&order->queue, UINT64_MAX);
        lead = 0;
    }
    order->old_shift = order->shift;
    order->shift = (uint16_t)(order->queue.next + lead - packet->sequence);
    order->passed = 0;
    order->first_sequence = packet->sequence;
    order->first_timestamp = packet->timestamp;
}

bool rtp_order_push(rtp_order *order, const rtp_packet *packet, const uint8_t *datagram,
                    size_t size, uint64_t now_ms)
{
    const bool is_audio = order->audio.known && order->audio.type == packet->type;
    const bool is_old = is_audio && is_of_old_series(order, packet);
    if (!is_old && reorder_is_past(&order->queue, packet->sequence + order->shift) &&
        is_newer(is_audio ? &order->audio : &order->event, packet))
        shift_series(order, packet, is_audio);
    const uint16_t sequence = packet->sequence + (is_old ? order->old_shift : order->shift);
    return reorder_push(&order->queue, sequence, packet->marker, datagram, size, now_ms);
}

unsigned rtp_order_passed(rtp_order *order, const reorder_item *item, const rtp_packet *packet,
                          bool is_event)
{
    rtp_latest *latest = is_event ? &order->event : &order->audio;
    const int32_t step = (int32_t)(packet->timestamp - latest->timestamp);
    if (latest->known && !item->lost && !packet->marker && step > 0 &&
        (!latest->step || (uint32_t)step < 2 * latest->step))
        latest->step = (uint32_t)step;
    *latest = (rtp_latest){true, packet->type, packet->timestamp, latest->step};
    if (item->fresh || ++order->passed > LATEST_REPEAT)
        order->old_shift = order->shift;
    /* The room that was left before a new spell of talk was a pause. */
    const bool paused = order->shift != order->old_shift && packet->marker &&
                        packet->sequence == order->first_sequence &&
                        packet->timestamp == order->first_timestamp;
    order->queue.lost -= paused ? item->lost : 0;
    return paused ? 0 : item->lost;
}
