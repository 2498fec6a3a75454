/* What the pipeline's files share. pipeline.c takes the media and runs the wall clock, hearing.c
 * makes keys of it, and deciding.c makes calls of those. Each calls only the next. */
#ifndef APPS_LIB_PIPELINE_STAGES_H
#define APPS_LIB_PIPELINE_STAGES_H

#include "apps/lib/pipeline/doubt.h"
#include "apps/lib/pipeline/key_merge.h"
#include "apps/lib/pipeline/pipeline.h"

typedef enum source_state {
    SOURCE_FLOWING,
    SOURCE_QUIET,   /* it may only be late */
    SOURCE_STOPPED, /* the detector has been flushed, and the wall clock runs the timers */
} source_state;

/* Fields that each packet needs come first, to share cache lines. */
struct pipeline {
    detector_lease ear;
    td_collector **collectors; /* one a channel; NULL without a plan */
    audio_out *out;            /* NULL without muting */
    uint64_t skipped;          /* the stream's clock less the detector's */

    source_state source;
    bool squelch_open;
    bool told_to_stop; /* the source has said that it pauses, so the pause is real */
    uint64_t heard_ms;
    pipeline *successor, *predecessor;
    uint64_t goes_on_at; /* the time by which this stream has shown that it has no successor */

    /* The wall clock has ended a number that was not routed, so late audio may hold its tail. */
    uint64_t tail_until; /* 0 if not */
    struct catch_up {
        uint64_t until_ms;  /* 0 unless it is yet to be seen whether the audio is late */
        uint64_t caught_at; /* it is late if the stream's clock has reached this by then */
        bool has_decision;
    } catch_up;
    pipeline_config config;

    bool routed;        /* the last decision was */
    bool mode_is_wrong; /* a call was refused after it had changed the mode from: */
    uint32_t mode;
    td_decision *deferred; /* room for the decision that waits for catch_up */

    struct queued_key *queue; /* one feed's keys of several channels, to be sorted */
    size_t queued;
    bool tone_down;
    bool withheld;      /* the last key is kept from the collector */
    td_event signalled; /* the last key that the source signalled */
    key_merge merge;
    doubt doubt;
};

static inline void emit(const pipeline *self, pipeline_event event)
{
    if (self->config.on_event)
        self->config.on_event(self->config.context, &event);
}

/* ---- hearing.c ---- */

bool hearing_open(pipeline *self, td_error *error);
void hearing_close(pipeline *self);
uint64_t hearing_time(const pipeline *self);
uint64_t hearing_settled(const pipeline *self, uint32_t channel);
void hear_audio(pipeline *self, const void *frames, size_t count, td_encoding encoding);
void hear_pause(pipeline *self, uint64_t count);
void hear_press(pipeline *self, char key, size_t age, float level_dbm0);
void hear_release(pipeline *self, size_t length);
void hearing_flush(pipeline *self); /* ends the keys that are down */

/* ---- deciding.c: each does nothing without a plan, but to tell of the key or the squelch ---- */

bool deciding_open(pipeline *self, td_error *error);
void deciding_close(pipeline *self);
void decide_on_key(pipeline *self, const td_event *key, bool signalled);
void decide_by(pipeline *self, uint32_t channel, uint64_t time); /* runs the timers */
void decide_on_squelch(pipeline *self, bool open, uint64_t time);
void deciding_flush(pipeline *self);

/* Gives out the decision that has waited for catch_up, if there is one. */
void decide_deferred(pipeline *self);

#endif
