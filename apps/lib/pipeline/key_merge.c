#include "apps/lib/pipeline/key_merge.h"

/* A gateway that turns tones into events lets their first and last moments through, and may send
 * the event only when the tone is over. Its detector needs 20 to 60 ms, and a packet more. */
enum { SLACK_MS = 100 };

/* The oldest press from the other way that this one may be. A signalled press is surely one key, so
 * it explains any number of tones, while a tone explains one signalled press only. */
static struct press *find_twin(key_merge *merge, const td_event *down, bool signalled)
{
    const uint64_t slack = (uint64_t)merge->rate_hz * SLACK_MS / 1000;
    for (size_t i = 0; i < KEY_MERGE_KEPT; i++) {
        struct press *other = &merge->recent[(merge->count + i) % KEY_MERGE_KEPT];
        if (other->key == down->key && other->signalled != signalled &&
            other->start <= down->start + down->length + slack &&
            (down->start <= slack || down->start - slack <= other->end))
            return other;
    }
    return NULL;
}

static void deliver_up(key_merge *merge, const td_event *up)
{
    merge->deliver(merge->context, up, merge->down_signalled);
    merge->down.key = 0;
}

static void take_down(key_merge *merge, const td_event *down, bool signalled)
{
    struct press *press = find_twin(merge, down, signalled);
    if (press)
        merge->twin(merge->context, down, signalled);
    if (press && !signalled)
        return;
    if (press) {
        merge->lasting[false] = press == merge->lasting[false] ? NULL : merge->lasting[false];
        merge->lasting[true] = press;
        *press = (struct press){down->key, true, press->start, UINT64_MAX};
        return;
    }
    if (merge->down.key) { /* another key is still down, and this one ends it */
        td_event up = merge->down;
        up.type = TD_KEY_UP;
        up.length = down->start > up.start ? down->start - up.start : up.length;
        up.time = down->time;
        deliver_up(merge, &up);
    }
    press = &merge->recent[merge->count++ % KEY_MERGE_KEPT];
    if (merge->lasting[!signalled] == press)
        merge->lasting[!signalled] = NULL;
    merge->lasting[signalled] = press;
    *press = (struct press){down->key, signalled, down->start, UINT64_MAX};
    merge->down = *down;
    merge->down_signalled = signalled;
    merge->deliver(merge->context, down, signalled);
}

void key_merge_take(key_merge *merge, const td_event *event, bool signalled)
{
    if (event->type == TD_KEY_DOWN) {
        take_down(merge, event, signalled);
        return;
    }
    if (merge->lasting[signalled])
        merge->lasting[signalled]->end = event->start + event->length;
    merge->lasting[signalled] = NULL;
    if (merge->down.key && merge->down_signalled == signalled && merge->down.start == event->start)
        deliver_up(merge, event);
}
