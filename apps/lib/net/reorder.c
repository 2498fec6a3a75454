#include "apps/lib/net/reorder.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

enum {
    /* A sender that replays a capture, or counts each over from 0, steps back only a little. After
     * this long a pause, that is likelier than a straggler. */
    RESTART_PAUSE_MS = 100,
    UNMARKED_RESTART_PAUSE_MS = 500, /* if it does not say that it begins to talk */
    MAX_MISORDER = 100,              /* RFC 3550, A.1 */
    /* After a stall, repeats are further behind than that, but do not come so many in a row. */
    STRAYS_IN_A_ROW = 5,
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

static void pass_on(reorder *order, uint16_t sequence, const uint8_t *datagram, size_t size,
                    unsigned dropped)
{
    const unsigned lost = order->fresh ? 0 : (unsigned)reorder_lead(order, sequence);
    const reorder_item item = {datagram, size, lost, dropped, order->fresh};
    order->fresh = false;
    order->next = sequence + 1;
    order->lost += item.lost;
    order->deliver(order->context, &item);
}

static struct reorder_slot copy_of(uint16_t sequence, const uint8_t *datagram, size_t size,
                                   uint64_t due_ms)
{
    return (struct reorder_slot){sequence, due_ms, memcpy(must(malloc(size)), datagram, size),
                                 size};
}

static void forget_strays(reorder *order)
{
    for (unsigned i = 0; order->kept && i < order->strays; i++)
        free(order->kept[i].datagram);
    free(order->kept);
    order->kept = NULL;
    order->strays = order->proof = 0;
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
        pass_on(order, first.sequence, first.datagram, first.size, 0);
        free(first.datagram);
    }
    if (!order->count && order->waiting) {
        free(order->waiting);
        order->waiting = NULL;
    }
    if (now_ms == UINT64_MAX)
        forget_strays(order);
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
    *slot = copy_of(sequence, datagram, size, now_ms + order->wait_ms);
    return true;
}

void reorder_restart(reorder *order, uint16_t sequence)
{
    reorder_expire(order, UINT64_MAX);
    order->started = order->fresh = true;
    order->next = sequence;
}

/* How many strays in a row, from this one on, would show a new series; 0 if none would. */
static unsigned proof_of_restart(const reorder *order, uint16_t sequence, bool opens,
                                 uint64_t now_ms)
{
    const int distance = abs(reorder_lead(order, sequence));
    const uint64_t pause_ms = now_ms - order->heard_ms;
    if (distance > REORDER_MAX_DROPOUT || (opens && pause_ms >= RESTART_PAUSE_MS))
        return 2;
    return distance > MAX_MISORDER || pause_ms >= UNMARKED_RESTART_PAUSE_MS ? STRAYS_IN_A_ROW : 0;
}

static void restart_with_strays(reorder *order)
{
    struct reorder_slot *first = order->kept, *end = first + order->strays;
    order->kept = NULL;
    reorder_restart(order, first->sequence);
    for (struct reorder_slot *each = first; each < end; each++) {
        pass_on(order, each->sequence, each->datagram, each->size, 0);
        free(each->datagram);
    }
    free(first);
}

/* A datagram that has missed its turn. True if it shows a new series, which then lacks nothing. */
static bool take_stray(reorder *order, uint16_t sequence, bool opens, const uint8_t *datagram,
                       size_t size, uint64_t now_ms)
{
    const bool follows = order->strays && sequence == order->next_stray;
    const bool is_repeat = order->proof && (uint16_t)(sequence + 1) == order->next_stray;
    if (is_repeat)
        return false;
    const unsigned proof = proof_of_restart(order, sequence, opens, now_ms);
    if (!follows || (proof && !order->proof)) {
        forget_strays(order);
        order->proof = proof;
        order->kept = proof ? must(calloc(proof, sizeof *order->kept)) : NULL;
    }
    if (order->kept)
        order->kept[order->strays] = copy_of(sequence, datagram, size, 0);
    order->next_stray = sequence + 1;
    if (++order->strays != order->proof)
        return false;
    restart_with_strays(order);
    return true;
}

static bool take_in_time(reorder *order, uint16_t sequence, const uint8_t *datagram, size_t size,
                         uint64_t now_ms)
{
    const unsigned dropped = order->strays > 1 && sequence == order->next_stray ? order->strays : 0;
    if (order->strays)
        forget_strays(order);
    if (sequence == order->next)
        pass_on(order, sequence, datagram, size, dropped);
    else if (!hold(order, sequence, datagram, size, now_ms))
        return false;
    /* Time is left to the caller's reorder_expire: what is missing may be next in the socket. */
    reorder_expire(order, 0);
    return true;
}

bool reorder_push(reorder *order, uint16_t sequence, bool opens, const uint8_t *datagram,
                  size_t size, uint64_t now_ms)
{
    if (!order->started)
        reorder_restart(order, opens ? sequence : sequence - REORDER_SLOTS);
    const bool taken = reorder_is_past(order, sequence)
                           ? take_stray(order, sequence, opens, datagram, size, now_ms)
                           : take_in_time(order, sequence, datagram, size, now_ms);
    order->heard_ms = now_ms;
    return taken;
}
