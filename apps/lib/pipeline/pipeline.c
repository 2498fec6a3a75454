/* The pipeline's clock. Media moves the stream on, and the wall clock only deals with a source that
 * has gone quiet. Such a source may be late or may have stopped, and only time can tell:
 *
 *     FLOWING -> QUIET      after quiet_ms: the audio out ends its over. Nothing else is touched
 *             -> STOPPED    after as long as the collector's timer: keys and the over end
 *             -> the timer runs out
 *
 * A shorter stall leaves no trace. A pause that the source tells of counts in full, at once. */
#include <stdlib.h>
#include <sys/param.h>

#include "apps/lib/base/prefetch.h"
#include "apps/lib/base/report.h"
#include "apps/lib/pipeline/stages.h"

enum {
    PATIENCE_WITHOUT_PLAN_MS = 3000, /* the usual short timer */
    LONGEST_PATIENCE_MS = 10000,     /* with a key or an over: the usual long timer */
    CATCH_UP_MS = 200,               /* in which a backlog arrives, once it has begun to */
    /* What a stream must still bring to show that it goes on beside a new one, and does not only
     * have stragglers. */
    OVERLAP_MS = 120,
};

static uint64_t samples_in(const pipeline *self, uint64_t ms)
{
    return ms * self->config.rate_hz / 1000;
}

static uint64_t deadline(const pipeline *self)
{
    return self->collectors ? td_collector_deadline(self->collectors[0]) : TD_NEVER;
}

static uint64_t timer_ms(const pipeline *self)
{
    return self->collectors ? td_collector_timer_ms(self->collectors[0]) : PATIENCE_WITHOUT_PLAN_MS;
}

td_phase pipeline_phase(const pipeline *self)
{
    return self->collectors ? td_collector_phase(self->collectors[0]) : TD_PHASE_IDLE;
}

uint32_t pipeline_mode(const pipeline *self)
{
    return self->collectors ? td_collector_mode(self->collectors[0]) : 0;
}

bool pipeline_is_in_number(const pipeline *self)
{
    const td_phase phase = pipeline_phase(self);
    return phase == TD_PHASE_DIALLING || phase == TD_PHASE_SWALLOWING ||
           (phase == TD_PHASE_PASSING && !self->routed);
}

/* ---- A source that has gone quiet ---- */

static void end_over(pipeline *self)
{
    hearing_flush(self);
    if (self->squelch_open)
        decide_on_squelch(self, false, hearing_time(self));
    audio_out_flush(self->out);
}

static void end_catch_up(pipeline *self)
{
    if (hearing_time(self) >= self->catch_up.caught_at)
        doubt_raise(&self->doubt, DOUBT_LATE, 0, hearing_time(self) + self->doubt.pause);
    self->catch_up.until_ms = 0;
    decide_deferred(self);
}

uint64_t pipeline_due_ms(const pipeline *self)
{
    const uint64_t quiet_ms = self->config.quiet_ms;
    if (self->catch_up.until_ms)
        return self->catch_up.until_ms;
    if (self->source == SOURCE_FLOWING)
        return self->heard_ms + quiet_ms;
    if (self->source == SOURCE_QUIET)
        return self->heard_ms + MAX(quiet_ms, MIN(timer_ms(self), LONGEST_PATIENCE_MS));
    const uint64_t end = deadline(self), now = hearing_time(self);
    if (end == TD_NEVER)
        return TD_NEVER;
    return self->heard_ms + (self->told_to_stop
                                 ? (end - MIN(end, now)) * 1000 / self->config.rate_hz
                                 : MAX(quiet_ms, timer_ms(self)));
}

/* The next step for a source that is still quiet. */
static void give_up_waiting(pipeline *self)
{
    if (self->source == SOURCE_FLOWING) {
        self->source = SOURCE_QUIET;
        audio_out_drain(self->out);
        return;
    }
    const bool was_in_number = pipeline_is_in_number(self) && !self->told_to_stop,
               cut = self->tone_down;
    const uint64_t end = hearing_time(self) + samples_in(self, timer_ms(self));
    const uint64_t until = MIN(end, deadline(self));
    self->routed &= !was_in_number;
    if (self->source == SOURCE_QUIET)
        end_over(self);
    else
        decide_by(self, 0, TD_NEVER);
    self->source = SOURCE_STOPPED;
    if (was_in_number && (cut || !pipeline_is_in_number(self)))
        self->tail_until = self->routed ? 0 : until;
}

void pipeline_tick(pipeline *self)
{
    while (pipeline_due_ms(self) <= *self->config.now_ms) {
        if (self->catch_up.until_ms)
            end_catch_up(self);
        else
            give_up_waiting(self);
    }
}

/* Media has come after the source had stopped. Timestamps tell whether it is late; without them,
 * late audio shows by making up for most of the time at once. */
static void resume(pipeline *self, bool timestamped)
{
    const uint64_t now_ms = *self->config.now_ms, quiet = samples_in(self, now_ms - self->heard_ms);
    if (self->told_to_stop || (!timestamped && deadline(self) == TD_NEVER)) {
        self->skipped += quiet;
        audio_out_pause(self->out, 0, quiet);
    }
    if (self->tail_until && timestamped)
        doubt_raise(&self->doubt, DOUBT_LATE, hearing_time(self), self->tail_until);
    else if (self->tail_until)
        self->catch_up =
            (struct catch_up){.until_ms = now_ms + CATCH_UP_MS, hearing_time(self) + quiet * 3 / 4};
    self->tail_until = 0;
}

/* ---- One stream after another ---- */

static void part(pipeline *old)
{
    if (old && old->successor) {
        old->successor->predecessor = NULL;
        old->successor = NULL;
    }
}

void pipeline_succeed(pipeline *old, pipeline *next)
{
    if (!pipeline_is_in_number(old))
        return;
    part(old);
    old->successor = next;
    old->goes_on_at = hearing_time(old) + samples_in(old, OVERLAP_MS);
    next->predecessor = old;
    doubt_raise(&old->doubt, DOUBT_NEW_STREAM, hearing_time(old), hearing_time(old));
    doubt_raise(&next->doubt, DOUBT_NEW_STREAM, 0, samples_in(next, timer_ms(old)));
}

/* If the old one comes back only when the new one has stopped, that may hold keys of its number. */
static void note_overlap(pipeline *old)
{
    const pipeline *next = old->successor;
    if (hearing_time(old) < old->goes_on_at ||
        (pipeline_is_in_number(next) && next->heard_ms < old->heard_ms))
        return;
    doubt_lift(&old->doubt, DOUBT_NEW_STREAM);
    doubt_lift(&old->successor->doubt, DOUBT_NEW_STREAM);
    part(old);
}

/* ---- Media ---- */

static void close_squelch(pipeline *self)
{
    end_over(self);
    if (pipeline_phase(self) == TD_PHASE_IDLE)
        doubt_lift(&self->doubt, DOUBT_NONE);
    self->source = SOURCE_STOPPED;
    self->told_to_stop = true;
}

static void raise_doubt(pipeline *self, doubt_cause cause, uint64_t length)
{
    const uint64_t now = hearing_time(self);
    doubt_raise(&self->doubt, cause, now, now + length + self->doubt.pause);
    self->doubt.latest = now + length;
}

static void note_arrival(pipeline *self, media_kind kind)
{
    if (self->source == SOURCE_STOPPED)
        resume(self, self->config.timestamped && kind != MEDIA_JUMP && kind != MEDIA_BREAK);
    if (self->successor)
        note_overlap(self);
    self->heard_ms = *self->config.now_ms;
}

void pipeline_take(pipeline *self, const media *item)
{
    if (item->kind == MEDIA_CLOSE && self->source == SOURCE_STOPPED && self->told_to_stop)
        return;
    if (self->config.now_ms)
        note_arrival(self, item->kind);
    self->source = SOURCE_FLOWING;
    self->told_to_stop = false;
    switch (item->kind) {
    case MEDIA_CONCEALED:
        doubt_conceal(&self->doubt, hearing_time(self), item->count, item->left_out);
        /* fall through */
    case MEDIA_AUDIO:
        hear_audio(self, item->frames, item->count, item->encoding);
        break;
    case MEDIA_LOSS:
        raise_doubt(self, DOUBT_LOSS, item->count);
        /* fall through */
    case MEDIA_PAUSE:
        hear_pause(self, item->count);
        break;
    case MEDIA_JUMP:
        break;
    case MEDIA_BREAK:
        if (pipeline_is_in_number(self))
            raise_doubt(self, DOUBT_JUMP, 0);
        break;
    case MEDIA_OPEN:
        if (!self->squelch_open)
            decide_on_squelch(self, true, hearing_time(self));
        break;
    case MEDIA_CLOSE:
        close_squelch(self);
        break;
    case MEDIA_PRESS:
        hear_press(self, item->key, item->count, item->level_dbm0);
        break;
    case MEDIA_RELEASE:
        hear_release(self, item->count);
        break;
    }
}

void pipeline_feed(pipeline *self, const void *frames, size_t count, td_encoding encoding)
{
    pipeline_take(self, &(media){.kind = MEDIA_AUDIO, count, frames, encoding});
}

void pipeline_prefetch(const pipeline *self, int step)
{
    enum { COLLECTOR_BYTES = 192 }; /* its config, its number and its timer */
    if (step == 0) {
        prefetch_bytes(self, offsetof(pipeline, routed));
    } else if (step == 1) {
        __builtin_prefetch(self->collectors);
        td_detector_prefetch(self->ear.detector, self->ear.channel);
    } else if (self->collectors) {
        prefetch_bytes(self->collectors[0], COLLECTOR_BYTES);
    }
}

static void take_from_receiver(void *self, const media *item)
{
    pipeline_take(self, item);
}

media_sink pipeline_sink(pipeline *self)
{
    return (media_sink){take_from_receiver, self};
}

void pipeline_finish(pipeline *self)
{
    if (self->catch_up.until_ms)
        end_catch_up(self);
    hearing_flush(self);
    deciding_flush(self);
    audio_out_flush(self->out);
    self->source = SOURCE_STOPPED;
    self->told_to_stop = true;
    self->squelch_open = false;
    self->tail_until = 0;
}

uint64_t pipeline_time(const pipeline *self)
{
    return hearing_time(self);
}

uint64_t pipeline_settled(const pipeline *self)
{
    uint64_t settled = TD_NEVER;
    for (uint32_t channel = 0; channel < self->config.channels; channel++)
        settled = MIN(settled, hearing_settled(self, channel));
    return settled;
}

size_t pipeline_delay(const pipeline *self)
{
    return audio_out_delay(self->out);
}

pipeline *pipeline_create(const pipeline_config *config, td_error *error)
{
    pipeline *self = must(calloc(1, sizeof *self));
    self->config = *config;
    self->config.channels = MAX(config->channels, 1);
    self->heard_ms = config->now_ms ? *config->now_ms : 0;
    if (hearing_open(self, error) && deciding_open(self, error))
        return self;
    pipeline_destroy(self);
    return NULL;
}

void pipeline_destroy(pipeline *self)
{
    if (!self)
        return;
    part(self->predecessor);
    part(self);
    hearing_close(self);
    deciding_close(self);
    free(self);
}
