#include "core/presses.h"

/* A gateway that turns tones into events lets their first and last moments through, and may send
 * the event only when the tone is over. Its detector needs 20 to 60 ms, and a packet more. */
enum { SLACK_MS = 100 };

/* The oldest press from the other way that this one may be. A signalled press is surely one key, so
 * it explains any number of tones, while a tone explains one signalled press only. */
static struct press *find_twin(gw_presses *presses, const td_event *down, bool signalled)
{
    const uint64_t slack = (uint64_t)presses->rate_hz * SLACK_MS / 1000;
    for (size_t i = 0; i < PRESSES_KEPT; i++) {
        struct press *other = &presses->recent[(presses->count + i) % PRESSES_KEPT];
        if (other->key == down->key && other->signalled != signalled &&
            other->start <= down->start + down->length + slack &&
            (down->start <= slack || down->start - slack <= other->end))
            return other;
    }
    return NULL;
}

static void deliver_up(gw_presses *presses, const td_event *up)
{
    presses->deliver(presses->context, up, presses->down_signalled);
    presses->down.key = 0;
}

static void take_down(gw_presses *presses, const td_event *down, bool signalled)
{
    struct press *press = find_twin(presses, down, signalled);
    if (press && !signalled)
        return;
    if (press) {
        presses->lasting[false] = press == presses->lasting[false] ? NULL : presses->lasting[false];
        presses->lasting[true] = press;
        *press = (struct press){down->key, true, press->start, UINT64_MAX};
        return;
    }
    if (presses->down.key) { /* another key is still down, and this one ends it */
        td_event up = presses->down;
        up.type = TD_KEY_UP;
        up.length = down->start > up.start ? down->start - up.start : up.length;
        up.time = down->time;
        deliver_up(presses, &up);
    }
    press = &presses->recent[presses->count++ % PRESSES_KEPT];
    if (presses->lasting[!signalled] == press)
        presses->lasting[!signalled] = NULL;
    presses->lasting[signalled] = press;
    *press = (struct press){down->key, signalled, down->start, UINT64_MAX};
    presses->down = *down;
    presses->down_signalled = signalled;
    presses->deliver(presses->context, down, signalled);
}

void presses_take(gw_presses *presses, const td_event *event, bool signalled)
{
    if (event->type == TD_KEY_DOWN) {
        take_down(presses, event, signalled);
        return;
    }
    if (presses->lasting[signalled])
        presses->lasting[signalled]->end = event->start + event->length;
    presses->lasting[signalled] = NULL;
    if (presses->down.key && presses->down_signalled == signalled &&
        presses->down.start == event->start)
        deliver_up(presses, event);
}
