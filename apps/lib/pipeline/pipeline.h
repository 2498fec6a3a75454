/* The one way from audio to a routed call:
 *
 *     media -> clock -> detector -> key merge -> collector -> router -> events
 *                          +------> muter -> audio out
 *
 * The detector gets the audio that was sent and the gaps that the source tells of, and nothing
 * else. So a late packet may delay a decision, but does not change it. A pipeline does no I/O,
 * reads no clock but the caller's, and serves one thread at a time. */
#ifndef APPS_LIB_PIPELINE_PIPELINE_H
#define APPS_LIB_PIPELINE_PIPELINE_H

#include <tonedial/collector.h>
#include <tonedial/profile.h>

#include "apps/lib/directory/router.h"
#include "apps/lib/net/media.h"
#include "apps/lib/pipeline/audio_out.h"
#include "apps/lib/pipeline/detector_pool.h"

typedef struct pipeline pipeline;

typedef enum pipeline_event_type {
    PIPELINE_KEY,  /* `key` is a TD_KEY_DOWN, a TD_KEY_UP or a TD_NEAR_MISS */
    PIPELINE_TWIN, /* `key` is a press that has been told of already, and came the other way too */
    PIPELINE_DECISION, /* `call` */
    PIPELINE_SQUELCH,  /* `open` has changed */
    PIPELINE_FAULT,    /* `message` says why the directory could not be read for the last call */
} pipeline_event_type;

/* Times are samples on the stream's clock. Keys come in the order of time, then channel, however
 * the audio was cut. A decision comes as soon as it is made: after the key that made it, and before
 * a key that began after its timer's end. */
typedef struct pipeline_event {
    pipeline_event_type type;
    const td_event *key;
    bool signalled; /* the key came as a telephone event, not as a tone */
    const routed_call *call;
    bool open;
    const char *message;
    const td_decision *dialled; /* with a call: what the plan alone made of the keys */
} pipeline_event;

/* What is not wanted is 0. What it points to must outlive the pipeline. */
typedef struct pipeline_config {
    uint32_t rate_hz;
    uint32_t channels; /* more than one take MEDIA_AUDIO alone, and have no wall clock */
    const td_profile *profile;
    const char *kernel;
    bool near_misses;
    detector_pool *pool; /* for one of many mono streams on one thread */
    const td_plan *plan;
    const router
        *router; /* routes each decision, and advises the collector if it has a directory */
    pipeline_muting muting;

    /* For a live source: the wall clock. Then call pipeline_tick by pipeline_due_ms. */
    const uint64_t *now_ms;
    unsigned quiet_ms; /* after so long without media, the audio out ends its over */
    bool timestamped;  /* the source tells of all its pauses, as RTP does */

    /* The event is valid during the call. The handlers may read the pipeline, not drive it. */
    void (*on_event)(void *context, const pipeline_event *event);
    void *context;
} pipeline_config;

pipeline *pipeline_create(const pipeline_config *config, td_error *error);
void pipeline_destroy(pipeline *self); /* NULL is allowed */

void pipeline_take(pipeline *self, const media *item);
void pipeline_feed(pipeline *self, const void *frames, size_t count, td_encoding encoding);

/* Starts to fetch what the next media will touch. Each step, from 0, follows the pointers that the
 * one before has fetched, so do other work between them. */
enum { PIPELINE_PREFETCH_STEPS = 3 };
void pipeline_prefetch(const pipeline *self, int step);

/* For a receiver. */
media_sink pipeline_sink(pipeline *self);

/* The end of the stream: a key that still sounds ends, the timers run out, and the muter is
 * emptied. If the source comes back, the pipeline goes on in the plan's mode. */
void pipeline_finish(pipeline *self);

/* When pipeline_tick next has work, or TD_NEVER. Taking media may bring it forward. A tick that
 * comes late gives the same decisions, if it comes before the next media. */
uint64_t pipeline_due_ms(const pipeline *self);
void pipeline_tick(pipeline *self);

/* Says that `next` has just begun, from the sender whose only stream was `old`, as when an SSRC
 * changes. A number in progress is refused on both, unless `old` turns out to go on. */
void pipeline_succeed(pipeline *old, pipeline *next);

/* The one call that a handler may make, for a TD_KEY_DOWN of the only channel: this key is no part
 * of any number. The keys after it start a new one. */
void pipeline_withhold_key(pipeline *self);

/* No later decision will have an earlier time than this. */
uint64_t pipeline_settled(const pipeline *self);

uint64_t pipeline_time(const pipeline *self); /* the stream's clock */
size_t pipeline_delay(const pipeline *self);  /* of the audio out, in frames */

/* Of the first channel. Without a plan they are TD_PHASE_IDLE and 0. */
td_phase pipeline_phase(const pipeline *self);
uint32_t pipeline_mode(const pipeline *self);

/* Whether the next key would be the tail of a number that has not been routed. */
bool pipeline_is_in_number(const pipeline *self);

#endif
