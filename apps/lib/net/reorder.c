#include "apps/lib/net/reorder.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

enum {
    /* A sender that replays a capture, or counts each over from 0, steps back only a little. After
     * this long a pause, that is likelier than a straggler. */
    RESTART_PAUSE_MS = 100,
    MAX_MISORDER = 100, /* RFC 3550, A.1 */
    /* After a stall, repeats are further behind than that, but do not come so many in a row. */
    STRAYS_IN_A_ROW = 4,
};

int reorder_lead(const reorder *order, uint16_t sequence)
{
    return (int16_t)(uint16_t)(sequence - order->next);
}

bool reorder_is_past(const reorder *order, uint16_t sequence)
{
    const int lead = reorder_lead(order, sequence);
    return order->started && (lead < 0 || lead > REORDER_MAX_DROPOUT);
}

static void pass_on(reorder *order, uint16_t sequence, const uint8_t *datagram, size_t size)
{
    const reorder_item item = {
        datagram, size, order->fresh ? 0 : (unsigned)reorder_lead(order, sequence), order->fresh};
    order->fresh = false;
    order->next = sequence + 1;
    order->lost += item.lost;
    order->deliver(order->context, &item);
}

uint64_t reorder_due_ms(const reorder *order)
{
    uint64_t due_ms = UINT64_MAX;
    for (size_t i = 0; i < order->count; i++)
        due_ms = order->waiting[i].due_ms < due_ms ? order->waiting[i].due_ms : due_ms;
    return due_ms;
}

void reorder_expire(reorder *order, uint64_t now_ms)
{
    while (order->count && (order->waiting[0].sequence == order->next ||
                            order->count > REORDER_SLOTS || reorder_due_ms(order) <= now_ms)) {
        const struct reorder_slot first = order->waiting[0];
        memmove(order->waiting, order->waiting + 1, --order->count * sizeof first);
        pass_on(order, first.sequence, first.datagram, first.size);
        free(first.datagram);
    }
    if (!order->count && order->waiting) {
        free(order->waiting);
        order->waiting = NULL;
    }
}

static bool hold(reorder *order, uint16_t sequence, const uint8_t *datagram, size_t size,
                 uint64_t now_ms)
{
    if (!order->waiting)
        order->waiting = must(calloc(REORDER_SLOTS + 1, sizeof *order->waiting));
    size_t at = 0;
    while (at < order->count &&
           reorder_lead(order, order->waiting[at].sequence) < reorder_lead(order, sequence))
        at++;
    struct reorder_slot *slot = &order->waiting[at];
    if (at < order->count && slot->sequence == sequence)
        return false;
    memmove(slot + 1, slot, (order->count++ - at) * sizeof *slot);
    *slot = (struct reorder_slot){sequence, now_ms + order->wait_ms,
                                  memcpy(must(malloc(size)), datagram, size), size};
    return true;
}

void reorder_restart(reorder *order, uint16_t sequence)
{
    reorder_expire(order, UINT64_MAX);
    order->started = order->fresh = true;
    order->next = sequence;
}

/* Follows the datagrams that have missed their turn. True if this one shows a new series. */
static bool shows_new_series(reorder *order, uint16_t sequence, bool opens, uint64_t now_ms)
{
    const bool follows = order->strays && sequence == order->next_if_restarted;
    const int distance = abs(reorder_lead(order, sequence));
    order->next_if_restarted = sequence + 1;
    if (follows)
        return --order->strays == 0;
    if (distance > REORDER_MAX_DROPOUT || (opens && now_ms - order->heard_ms >= RESTART_PAUSE_MS))
        order->strays = 1;
    else
        order->strays = distance > MAX_MISORDER ? STRAYS_IN_A_ROW : 0;
    return false;
}

bool reorder_push(reorder *order, uint16_t sequence, bool opens, const uint8_t *datagram,
                  size_t size, uint64_t now_ms)
{
    if (!order->started)
        reorder_restart(order, opens ? sequence : sequence - REORDER_SLOTS);
    if (!reorder_is_past(order, sequence))
        order->strays = 0;
    else if (shows_new_series(order, sequence, opens, now_ms))
        reorder_restart(order, sequence);
    order->heard_ms = now_ms;
    if (reorder_is_past(order, sequence))
        return false;
    if (sequence == order->next)
        pass_on(order, sequence, datagram, size);
    else if (!hold(order, sequence, datagram, size, now_ms))
        return false;
    /* Time is left to the caller's reorder_expire: what is missing may be next in the socket. */
    reorder_expire(order, 0);
    return true;
}
