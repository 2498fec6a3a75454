/* Whether a number can be trusted, when some of its stream was lost or could not be placed. No call
 * is better than a wrong one: 633210522223 less its first six keys rings another station. */
#ifndef APPS_LIB_PIPELINE_DOUBT_H
#define APPS_LIB_PIPELINE_DOUBT_H

#include <tonedial/event.h>
#include <tonedial/plan.h>

typedef enum doubt_cause {
    DOUBT_NONE,
    DOUBT_LOSS,
    DOUBT_JUMP,
    DOUBT_LATE,
    DOUBT_NEW_STREAM,
} doubt_cause;

/* Set the first two fields, and the rest to zero. All times are samples. */
typedef struct doubt {
    uint32_t rate_hz;
    uint64_t pause; /* without a key, after which a number is a new one: the short timer */

    doubt_cause cause;
    uint64_t from,
        until; /* it holds for numbers that are decided after one, and begun before the other */
    uint64_t latest; /* the end of the last loss or jump */

    uint64_t concealed_until;
    uint32_t run;       /* concealed in losses that were close together */
    uint32_t concealed; /* the longest run since the last key began */
    bool signalled;     /* the last key was */
    size_t count;       /* of the keys of this number */
    uint64_t last_start;
    struct beat {
        uint32_t period;    /* since the start of the key before */
        uint32_t concealed; /* the longest run in that period */
        uint32_t length;    /* 0 until the key is up */
        char key;
    } beats[TD_MAX_KEYS];
} doubt;

void doubt_raise(doubt *self, doubt_cause cause, uint64_t from, uint64_t until);

/* Ends a doubt that has this cause, or any for DOUBT_NONE. */
void doubt_lift(doubt *self, doubt_cause cause);

void doubt_conceal(doubt *self, uint64_t from, size_t count, size_t left_out);

/* Takes each TD_KEY_DOWN and TD_KEY_UP. `first` if the key comes while no number is in progress. */
void doubt_key(doubt *self, const td_event *key, bool signalled, bool first);

/* Why a decision cannot be trusted, or DOUBT_NONE. */
doubt_cause doubt_about(const doubt *self, const td_decision *decision);

/* Makes the decision invalid, with the cause as its reason. */
void doubt_refuse(td_decision *decision, doubt_cause cause);

#endif
