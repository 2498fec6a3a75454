/* What a channel plays to its callers: an answer for each decision, and its identification. */
#ifndef GATEWAY_ANSWERS_H
#define GATEWAY_ANSWERS_H

#include "core/record.h"
#include "core/relay.h"
#include <tonedial/plan.h>

typedef enum answer_event {
    ANSWER_ROUTED,
    ANSWER_INVALID,
    ANSWER_INCOMPLETE,
    ANSWER_CODE,    /* a guard waits for its code */
    ANSWER_DENIED,  /* a guard has refused */
    ANSWER_BUSY,    /* a link cannot be made */
    ANSWER_HANG_UP, /* a link has ended */
    ANSWER_EVENTS
} answer_event;

typedef struct answer_settings answer_settings;

/* Reads a [channel] section's answer and ident entries. NULL if it plays nothing. */
const answer_settings *answers_configure(gw_section *section, const td_plan *plan, bool linked);

/* Set the first two fields, and the rest to zero. With NULL settings, no call does anything. */
typedef struct gw_answers {
    const answer_settings *settings;
    gw_relay *relay;
    sound waiting;
    const void *caller; /* for the end of whose over it waits */
    uint64_t ident_ms;  /* when the last was sent */
    bool used;          /* the transmitter has been, since then */
    bool identifying;
} gw_answers;

/* Plays the answer when `caller` has finished, or at once for NULL. It takes the place of one that
 * waits for the same caller. The record fills in a Morse text's fields, and may be NULL. */
void answers_give(gw_answers *self, answer_event event, const gw_record *record,
                  const void *caller);
void answers_caller_finished(gw_answers *self, const void *caller);

/* To be called every 20 ms. `receiving` while a station is in mid-over. */
void answers_tick(gw_answers *self, uint64_t now_ms, bool receiving);

#endif
