/* Finds near misses: bursts that look like a try at a key, and that the channel did not take. It
 * reads the channel and has it judge them, but changes nothing in it. */
#ifndef TD_DETECT_WATCHER_H
#define TD_DETECT_WATCHER_H

#include "detect/channel.h"

/* All zeros is a watcher at the start of a stream. */
typedef struct td_watcher {
    td_group groups[2]; /* the low and the high */
    td_event miss;      /* the clearest view yet of a burst that is not reported, if it has a key */
    float clarity_db;
    int64_t taken; /* where the last burst ended that is over */
    int age;       /* the steps for which some tone has stood out */
    int tone;      /* the last that did */
} td_watcher;

/* Follows td_channel_react on every step. True if `miss` was filled in, with times at 8 kHz. */
bool td_watcher_step(td_watcher *watcher, const td_channel *channel, const td_tables *tables,
                     td_event *miss);

/* Gives up the burst that is not yet reported, if any. */
bool td_watcher_flush(td_watcher *watcher, td_event *miss);

#endif
