#include "apps/lib/pipeline/doubt.h"

#include <stdio.h>
#include <sys/param.h>

enum {
    SHORTEST_KEY_MS = 40, /* and pause: ITU-T Q.24 */
    /* Concealment continues a key or a pause of which this much has arrived. */
    REMNANT_MS = 15,
    CLOSE_MS = 25,     /* losses with less audio between them can share a key */
    LEAD_IN_MS = 1000, /* before the first key, in which a short loss may hide another */
    LONGEST_MS = 120,  /* a longer key says no more about how short the others are */
};

static uint32_t samples(const doubt *self, uint32_t ms)
{
    return (uint32_t)((uint64_t)self->rate_hz * ms / 1000);
}

void doubt_raise(doubt *self, doubt_cause cause, uint64_t from, uint64_t until)
{
    if (!self->cause)
        self->from = from;
    if (!self->cause || cause != DOUBT_NEW_STREAM) /* which alone may turn out to be none */
        self->cause = cause;
    self->until = MAX(self->until, until);
}

void doubt_lift(doubt *self, doubt_cause cause)
{
    if (!cause || cause == self->cause) {
        self->cause = DOUBT_NONE;
        self->until = 0;
    }
}

void doubt_conceal(doubt *self, uint64_t from, size_t count, size_t left_out)
{
    const uint64_t since = from - self->concealed_until;
    self->run = (uint32_t)(count + left_out) + (since < samples(self, CLOSE_MS) ? self->run : 0);
    if (!self->count && since > samples(self, LEAD_IN_MS))
        self->concealed = 0;
    self->concealed = MAX(self->concealed, self->run);
    self->concealed_until = from + count;
}

static void note_beat(doubt *self, const td_event *key, bool signalled, bool first)
{
    const bool recent = self->concealed_until + samples(self, LEAD_IN_MS) > key->start;
    const uint32_t concealed = signalled || (first && !recent) ? 0 : self->concealed;
    const uint64_t period = first ? UINT32_MAX : MIN(key->start - self->last_start, UINT32_MAX);
    self->count = first ? 0 : self->count;
    if (self->count < TD_MAX_KEYS)
        self->beats[self->count++] = (struct beat){(uint32_t)period, concealed, 0, key->key};
    self->concealed = self->concealed_until > key->start ? self->run : 0;
    self->last_start = key->start;
    self->signalled = signalled;
}

void doubt_key(doubt *self, const td_event *key, bool signalled, bool first)
{
    if (key->type == TD_KEY_DOWN) {
        if (first && key->start >= self->until)
            doubt_lift(self, DOUBT_NONE);
        note_beat(self, key, signalled, first);
    } else if (self->count) {
        self->beats[self->count - 1].length = (uint32_t)MIN(key->length, UINT32_MAX);
    }
    if (self->cause) /* the tail goes on */
        self->until = MAX(self->until, key->start + key->length + self->pause);
}

/* The number's rhythm: its shortest period, and the shorter of its usual key and pause. */
static uint32_t shortest_part(const doubt *self, uint32_t *period)
{
    uint64_t sum = 0, keys = 0;
    *period = UINT32_MAX;
    for (const struct beat *beat = self->beats; beat < self->beats + self->count; beat++) {
        *period = MIN(*period, beat->period);
        sum += MIN(beat->length, samples(self, LONGEST_MS));
        keys += beat->length > 0;
    }
    const uint32_t length = keys ? (uint32_t)(sum / keys) : samples(self, SHORTEST_KEY_MS);
    const uint32_t pause = *period - MIN(*period, length);
    return MIN(length, MAX(pause, MIN(length, samples(self, SHORTEST_KEY_MS))));
}

/* A concealed loss hides a key, or the pause between two equal keys, only if it is nearly as long
 * as one. Then it also leaves a period of twice the usual length. */
static bool may_hide_key(const doubt *self, const td_decision *decision)
{
    uint32_t period;
    const uint32_t part = shortest_part(self, &period);
    const uint32_t harmless = part - MIN(part, samples(self, REMNANT_MS));
    for (const struct beat *beat = self->beats; beat < self->beats + self->count; beat++) {
        /* Or it has cut one key in two. */
        const bool cut = beat > self->beats && beat->key == beat[-1].key &&
                         beat->period <= (uint64_t)beat[-1].length + beat->concealed;
        if (beat->concealed > harmless &&
            (cut || beat->period - period >= period / 2 || self->count == 1))
            return true;
    }
    return decision->when == TD_WHEN_TIMER && !self->signalled && self->concealed > harmless;
}

doubt_cause doubt_about(const doubt *self, const td_decision *decision)
{
    if (!*decision->keys)
        return DOUBT_NONE;
    if (self->cause && decision->time >= self->from)
        return self->cause;
    return decision->outcome == TD_ROUTED && may_hide_key(self, decision) ? DOUBT_LOSS : DOUBT_NONE;
}

void doubt_refuse(td_decision *decision, doubt_cause cause)
{
    static const char *const reasons[] = {
        [DOUBT_LOSS] = "audio was lost, so keys of this number may be missing",
        [DOUBT_JUMP] = "the timestamps jumped, so this may be only a part of the number",
        [DOUBT_LATE] = "the audio came too late, so this may be the rest of the number before",
        [DOUBT_NEW_STREAM] = "the SSRC changed, so this may be only a part of the number",
    };
    td_decision *d = decision;
    d->outcome = TD_INVALID;
    *d->rule = *d->kind = *d->target = *d->via = *d->send = *d->extension = '\0';
    snprintf(d->reason, sizeof d->reason, "%s", reasons[cause]);
}
