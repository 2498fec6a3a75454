#include "apps/lib/net/reorder.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

enum {
    MAX_DROPOUT = 3000, /* beyond these two, a number is of another series: RFC 3550, A.1 */
    MAX_MISORDER = 100,
    /* A sender that replays a capture, or counts each over from 0, steps back only a little. After
     * this long a pause, that is likelier than a straggler. */
    RESTART_PAUSE_MS = 100,
};

static int lead(const gw_reorder *order, uint16_t sequence)
{
    return (int16_t)(uint16_t)(sequence - order->next);
}

static void pass_on(gw_reorder *order, uint16_t sequence, const uint8_t *datagram, size_t size)
{
    const reorder_item item = {datagram, size, order->started ? (unsigned)lead(order, sequence) : 0,
                               !order->started};
    order->started = true;
    order->next = sequence + 1;
    order->deliver(order->context, &item);
}

static bool overdue(const gw_reorder *order, uint64_t now_ms)
{
    for (size_t i = 0; i < order->count; i++)
        if (order->waiting[i].due_ms <= now_ms)
            return true;
    return order->count > REORDER_SLOTS;
}

void reorder_expire(gw_reorder *order, uint64_t now_ms)
{
    while (order->count && (order->waiting[0].sequence == order->next || overdue(order, now_ms))) {
        const struct reorder_slot first = order->waiting[0];
        memmove(order->waiting, order->waiting + 1, --order->count * sizeof first);
        pass_on(order, first.sequence, first.datagram, first.size);
        free(first.datagram);
    }
}

static bool hold(gw_reorder *order, uint16_t sequence, const uint8_t *datagram, size_t size,
                 uint64_t now_ms)
{
    size_t at = 0;
    while (at < order->count && lead(order, order->waiting[at].sequence) < lead(order, sequence))
        at++;
    struct reorder_slot *slot = &order->waiting[at];
    if (at < order->count && slot->sequence == sequence)
        return false;
    memmove(slot + 1, slot, (order->count++ - at) * sizeof *slot);
    *slot = (struct reorder_slot){sequence, now_ms + order->wait_ms,
                                  memcpy(must(malloc(size)), datagram, size), size};
    return true;
}

void reorder_reset(gw_reorder *order)
{
    reorder_expire(order, UINT64_MAX);
    order->started = false;
}

bool reorder_is_past(const gw_reorder *order, uint16_t sequence)
{
    return order->started && (lead(order, sequence) < 0 || lead(order, sequence) > MAX_DROPOUT);
}

/* It takes two in a row. */
bool reorder_restarts(const gw_reorder *order, uint16_t sequence)
{
    return order->doubting && sequence == order->next_if_restarted &&
           reorder_is_past(order, sequence);
}

bool reorder_push(gw_reorder *order, uint16_t sequence, bool opens, const uint8_t *datagram,
                  size_t size, uint64_t now_ms)
{
    if (reorder_restarts(order, sequence))
        reorder_reset(order);
    const bool past = reorder_is_past(order, sequence);
    const bool paused = now_ms - order->heard_ms >= RESTART_PAUSE_MS;
    order->doubting = past && (abs(lead(order, sequence)) > MAX_MISORDER || (opens && paused));
    order->next_if_restarted = sequence + 1;
    order->heard_ms = now_ms;
    if (past)
        return false;
    if (!order->started || sequence == order->next)
        pass_on(order, sequence, datagram, size);
    else if (!hold(order, sequence, datagram, size, now_ms))
        return false;
    /* Time is left to the caller's reorder_expire: what is missing may be next in the socket. */
    reorder_expire(order, 0);
    return true;
}
