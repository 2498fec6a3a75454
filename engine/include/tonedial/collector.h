/* A collector takes one channel's keys and the passing of its time, and gives decisions.
 *
 * It is about 200 bytes over a plan that many may share, and allocates nothing once made. All times
 * are samples on the channel's clock. A key counts as soon as it is down; timers run from its end,
 * and stand still while it is held. With a detector:
 *
 *     in the detector's handler:  td_collector_event(collector, event);
 *     after each feed:            td_collector_advance(collector, td_detector_settled(...));
 *     at the end of the stream:   td_detector_flush(...), then td_collector_flush(collector);
 *
 * The decisions are then the same however the audio was cut. */
#ifndef TONEDIAL_COLLECTOR_H
#define TONEDIAL_COLLECTOR_H

#include <tonedial/event.h>
#include <tonedial/plan.h>

typedef struct td_collector td_collector;

/* The decision is valid during the call only. The handler may read the collector, not drive it. */
typedef void td_decision_handler(void *context, const td_decision *decision);

/* What a directory knows of a number. All 0, as it is handed over, leaves it to the plan. */
typedef struct td_advice {
    uint32_t size;
    uint32_t unlisted;  /* 1: nobody has this number, so it is invalid if it ends here */
    uint32_t no_longer; /* 1: no listed number starts with it, so there is no need to wait. Ignored
                         * where the plan waits for the long timer, as at a routing prefix */
    uint32_t extension_digits; /* up to 15 more digits belong to it, ended by the short timer or the
                                * enter key. Ignored while there is a longer number to wait for */
} td_advice;

/* Asked after each key that makes a whole number; `number` is how the plan would route it. */
typedef void td_adviser(void *context, const td_decision *number, td_advice *advice);

typedef struct td_collector_config {
    uint32_t size;
    uint32_t channel;        /* copied into decisions; default 0 */
    uint32_t sample_rate_hz; /* of the clock; default 8000 */
    uint32_t padding;
    const td_plan *plan;              /* required; it must outlive the collector */
    td_decision_handler *on_decision; /* required */
    void *context;                    /* for on_decision */
    td_adviser *adviser;              /* may be NULL: every well-formed number exists */
    void *adviser_context;
} td_collector_config;

TD_API void td_collector_config_init(td_collector_config *config, size_t size);

TD_API td_status td_collector_create(td_collector **collector, const td_collector_config *config,
                                     td_error *error);
TD_API void td_collector_destroy(td_collector *collector); /* NULL is allowed */

/* The same in the caller's memory: see base.h. */
TD_API size_t td_collector_size(const td_collector_config *config);
TD_API td_status td_collector_init(td_collector **collector, void *memory, size_t bytes,
                                   const td_collector_config *config, td_error *error);

/* Takes an event, whatever its `channel`, and reads its type, key, start, length and time. A
 * TD_KEY_UP that had no TD_KEY_DOWN counts as both. Other types are ignored. */
TD_API void td_collector_event(td_collector *collector, const td_event *event);

/* Says that every key which starts before `time` has been given, and ends the timers due by then.
 */
TD_API void td_collector_advance(td_collector *collector, uint64_t time);

/* Says that the squelch opened or closed: a transmission began or ended. Give a closing after the
 * transmission's last key, so flush the detector's channel first. */
TD_API void td_collector_squelch(td_collector *collector, bool open, uint64_t time);

/* Ends the stream: a pending timer runs out, and its decision has the time at which it would have
 * fallen. */
TD_API void td_collector_flush(td_collector *collector);

/* Drops what was dialled, without a decision, and runs the plan's start timer from `time`. */
TD_API void td_collector_reset(td_collector *collector, uint64_t time);

#define TD_NEVER UINT64_MAX

/* When the running timer ends; TD_NEVER if none runs. */
TD_API uint64_t td_collector_deadline(const td_collector *collector);

/* The length of the timer that runs, or that will once the key is up; else of the short timer. A
 * source that has been quiet for less than this may only be late. */
TD_API uint32_t td_collector_timer_ms(const td_collector *collector);

/* The plan's mode, which routed numbers change; 0 at first. Set it to undo a call that was not
 * made after all. That fails while a number is in progress, and for a mode that the plan lacks. */
TD_API uint32_t td_collector_mode(const td_collector *collector);
TD_API td_status td_collector_set_mode(td_collector *collector, uint32_t mode);

typedef enum td_phase {
    TD_PHASE_IDLE = 0,
    TD_PHASE_DIALLING = 1,   /* a number is in progress */
    TD_PHASE_SWALLOWING = 2, /* keys are the rest of an invalid number */
    TD_PHASE_PASSING = 3,    /* keys follow a routed number, and are for the called side */
} td_phase;

TD_API td_phase td_collector_phase(const td_collector *collector);

/* The keys of the number in progress; valid until the collector is next driven. */
TD_API const char *td_collector_keys(const td_collector *collector);

#endif
