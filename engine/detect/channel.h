/* One channel at 8 kHz: decides when to fit, and turns verdicts into events. */
#ifndef TD_DETECT_CHANNEL_H
#define TD_DETECT_CHANNEL_H

#include "detect/judge.h"
#include "detect/tracker.h"

/* All zeros is a channel at the start of a stream. Times are in samples at 8 kHz from there. What
 * every step touches comes first. */
typedef struct td_channel {
    td_gate gate;
    enum { TD_IDLE, TD_SEEKING, TD_HOLDING } state;
    struct {
        int key;
        int age, wait; /* in steps: since the gate opened for it, and until the next fit */
    } candidate;
    td_tracker tracker;
    td_event last;      /* the key that is down, or else the last one */
    int64_t last_heard; /* where its tones were last seen, echo included */
    td_sender sender;
    _Alignas(32) int16_t history[TD_HISTORY];
} td_channel;

/* Whether td_channel_react is due after the kernel's `listen`. While it is, `listen` must be given
 * one step at a time. */
static inline bool td_channel_is_busy(const td_channel *channel)
{
    return channel->state != TD_IDLE || td_gate_is_open(channel->gate.tones);
}

/* Acts on the newest step. Returns an event, with start and length at 8 kHz, or NULL. */
const td_event *td_channel_react(td_channel *channel, const td_tables *tables);

/* Ends the key that is down, if any, without waiting for a pause. */
const td_event *td_channel_release(td_channel *channel);

/* Copies out the last `steps` steps. Returns the time of the window's first sample. */
int64_t td_channel_window(const td_channel *channel, int steps, td_window *window);

#endif
