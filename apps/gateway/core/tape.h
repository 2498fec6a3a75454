/* A stream's tape: the audio of the present over, which is kept if it has a key or a near miss. */
#ifndef GATEWAY_TAPE_H
#define GATEWAY_TAPE_H

#include <tonedial/event.h>

#include "core/input.h"

enum { TAPE_PAUSE_MS = 5000 }; /* after the last key, which ends an over that nothing else ends */

typedef struct recorder_settings {
    const char *folder; /* NULL: nothing is recorded */
    uint64_t most_bytes;
} recorder_settings;

recorder_settings recorder_configure(gw_section *section);

/* Set the first field, and the rest to zero. */
typedef struct gw_tape {
    uint32_t rate_hz;
    int16_t *samples;
    size_t count, room;
    size_t noted; /* where the last key or near miss was */
    unsigned keys, near_misses;
} gw_tape;

/* Returns whether the tape is due to be ended: it is full, or unless the source is `in_over`, its
 * last key is long past. */
bool tape_take(gw_tape *tape, const media *item, bool in_over);
void tape_note(gw_tape *tape, const td_event *event);

/* Starts afresh. With settings, what was on the tape is saved by another thread if it is worth it.
 */
void tape_end(gw_tape *tape, const recorder_settings *settings, uv_loop_t *loop);

#endif
