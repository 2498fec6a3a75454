#include "apps/lib/pipeline/key_merge.h"

#include <string.h>
#include <sys/param.h>

/* A gateway that turns tones into events lets their first and last moments through, and may send
 * the event only when the tone is over. Its detector needs 20 to 60 ms, and a packet more. */
enum { SLACK_MS = 100 };

/* A phone that signals its keys also plays them to its user, and its microphone picks that up, at
 * once or seconds later. In captures of real phones the first echo comes within 200 ms, 6 dB and
 * more below the event's level, and later ones are at most 24 dB above the noise. A tone that a
 * phone sends through G.711 is over 30. */
enum { ECHO_MS = 400, ECHO_WEAKER_DB = 3, ECHO_SNR_DB = 27 };

static bool is_echo(key_merge *merge, const td_event *down, bool signalled)
{
    const unsigned bit = 1u << (strchr(TD_KEYS, down->key) - TD_KEYS);
    merge->signalled_keys |= signalled ? bit : 0;
    if (signalled || !(merge->signalled_keys & bit))
        return false;
    const uint64_t since =
        down->start - MIN(down->start, (uint64_t)merge->rate_hz * ECHO_MS / 1000);
    for (const struct press *other = merge->recent; other < merge->recent + KEY_MERGE_KEPT; other++)
        if (other->signalled && other->key == down->key && other->end >= since &&
            down->level_dbm0 < other->level_dbm0 - ECHO_WEAKER_DB)
            return true;
    return down->snr_db < ECHO_SNR_DB;
}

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
    const bool is_known = is_echo(merge, down, signalled) || press;
    if (is_known)
        merge->twin(merge->context, down, signalled);
    if (is_known && !signalled)
        return;
    if (press) {
        merge->lasting[false] = press == merge->lasting[false] ? NULL : merge->lasting[false];
        merge->lasting[true] = press;
        *press = (struct press){down->key, true, press->start, UINT64_MAX, down->level_dbm0};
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
    *press = (struct press){down->key, signalled, down->start, UINT64_MAX, down->level_dbm0};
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
