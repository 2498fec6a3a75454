/* A squelch in front of a pipeline. It lets a stream's media through while a station transmits, and
 * turns the rest into pauses. Every condition that is asked for must hold.
 *
 * It takes a moment to be sure of a station, so the audio of that moment is kept, and follows the
 * MEDIA_OPEN at once. A first key is then heard whole. */
#ifndef APPS_LIB_PIPELINE_SQUELCH_H
#define APPS_LIB_PIPELINE_SQUELCH_H

#include "apps/lib/net/media.h"

typedef struct squelch squelch;

typedef struct squelch_settings {
    bool vox; /* audio above `vox_dbm0`, and for `vox_hang_ms` after it */
    float vox_dbm0;
    unsigned vox_hang_ms;
    float ctcss_hz; /* one of td_ctcss_tone; 0 for none */
    bool line;      /* the receiver's own squelch, as told by squelch_set_line */
    bool burst;     /* a 1750 Hz burst, unless the squelch was open in the last `burst_hold_ms` */
    unsigned burst_hold_ms;
} squelch_settings;

/* `now_ms` is the wall clock, for a source that sends nothing between overs. */
squelch *squelch_create(const squelch_settings *settings, uint32_t rate_hz, const uint64_t *now_ms,
                        media_sink next, td_error *error);
void squelch_destroy(squelch *self); /* NULL is allowed */

void squelch_take(squelch *self, const media *item);
void squelch_set_line(squelch *self, bool open);

/* During a MEDIA_OPEN: how many frames of the past follow it. */
size_t squelch_backlog(const squelch *self);

/* The over has ended some other way, as when the source has stopped. Nothing is passed on. */
void squelch_forget(squelch *self);

#endif
